import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { fileURLToPath } from 'node:url'
import { COVERAGE_DIR, NODE_ARGS, NODE_VARIABLES } from './node-args.cjs'
import { until } from './wait.js'

const fromRoot = (path) => fileURLToPath(new URL(`../../${path}`, import.meta.url))

/** The benchmarks and the soak use this file uncompiled, and must measure Node as a user starts it. */
const COMPILED = import.meta.url.endsWith('.js')

/** tap and npm's scripts run the build. A test file that is run by hand runs the sources. */
export const RUNS_BUILD = COMPILED || (process.env.npm_lifecycle_event ?? 'npx') !== 'npx'

const BUILT_CLI = COMPILED ? '.test-build/package/dist/cli.js' : 'dist/cli.js'
const CLI = RUNS_BUILD ? [fromRoot(BUILT_CLI)] : ['--import', import.meta.resolve('tsx'), fromRoot('src/cli.ts')]

/** Starts `wagate` with only the given environment. `exited` resolves to the exit code, or to the signal. */
export function spawnCli(args, env, { cwd = env.DATA_DIR, nodeArgs = [], wrapper = [] } = {}) {
  const [command, ...rest] = [
    ...wrapper,
    process.execPath,
    ...(COMPILED ? NODE_ARGS : []),
    ...nodeArgs,
    ...CLI,
    ...args,
  ]
  const child = spawn(command, rest, { cwd, env: { PATH: process.env.PATH, ...NODE_VARIABLES, ...env } })
  const run = { child, output: '', exited: once(child, 'close').then(([code, signal]) => code ?? signal) }
  for (const stream of [child.stdout, child.stderr]) {
    stream.on('data', (chunk) => {
      run.output += chunk
    })
  }
  return run
}

/** Runs a command to its end. */
export async function runCli(args, env, options) {
  const run = spawnCli(args, env, options)
  return { code: await run.exited, output: run.output }
}

/** The gateway in a process of its own, with its real timings. */
export async function childGateway(env, options) {
  const run = spawnCli(['serve'], env, options)
  const listening = () => /listening on (http\S+)\n/.exec(run.output)?.[1]
  await until(() => listening() || run.child.exitCode !== null, 'the gateway to listen', 90_000)
  if (!listening()) throw new Error(`the gateway did not start:\n${run.output}`)
  return {
    url: listening(),
    child: run.child,
    output: () => run.output,
    stop(signal = 'SIGTERM') {
      run.child.kill(signal)
      return run.exited
    },
    /** Ends it at once when the test is over, but lets it write its coverage first. */
    discard() {
      run.child.kill(COVERAGE_DIR ? 'SIGQUIT' : 'SIGKILL')
      const stuck = setTimeout(() => run.child.kill('SIGKILL'), 10_000)
      return run.exited.finally(() => clearTimeout(stuck))
    },
  }
}

/** The gateway in the test's process, with shorter waits. */
export async function inProcessGateway(env, timings) {
  const [{ startApp }, { parseConfig }] = await Promise.all([
    import('../../src/app.js'),
    import('../../src/platform/config.js'),
  ])
  let output = ''
  const logTo = {
    write(line) {
      output += line
      if (process.env.SHOW_LOGS) process.stderr.write(line)
    },
  }
  const app = await startApp(parseConfig(env), { timings, logTo })
  const stop = () => app.close()
  return { url: app.url, services: app.services, output: () => output, stop, discard: stop }
}
