// tap preloads this into each file's process, ahead of its own loaders. Those would more than double the time that
// every test and every gateway takes to load, so the file's compiled copy is run by plain Node instead.
const { spawnSync } = require('node:child_process')
const { relative } = require('node:path')
const { NODE_ARGS, NODE_VARIABLES } = require('./node-args.cjs')

const [, file, ...args] = process.argv
const compiled = relative('.', file).replace(/^test([\\/].+)\.ts$/, '.test-build$1.js')
const env = Object.fromEntries(Object.entries(process.env).filter(([name]) => !/^(_TAPJS_|NODE_CHANNEL_)/.test(name)))
const { status, signal } = spawnSync(process.execPath, [...NODE_ARGS, compiled, ...args], {
  env: { ...env, ...NODE_VARIABLES, NODE_OPTIONS: '' },
  // What a file prints as it crashes belongs in its report.
  stdio: ['ignore', 1, 1],
  // tap can end only this process, so a file that hangs is ended from here, just before.
  timeout: Math.max(0, (Number(process.env.TAP_TIMEOUT || 0) - 2) * 1000),
  killSignal: 'SIGKILL',
})
if (signal) console.log(`${compiled} was ended by ${signal}`)
process.exit(status ?? 1)
