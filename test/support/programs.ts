import { spawn, spawnSync } from 'node:child_process'
import { once } from 'node:events'
import { existsSync, rmSync } from 'node:fs'
import { until } from './wait.js'

/** Debian keeps servers in a folder that is not on an ordinary user's PATH. */
export const systemProgram = (name) => [`/usr/sbin/${name}`].find(existsSync) ?? name

/** The reason to skip a test that needs it. Under CI there is none, so it fails instead. */
export const missing = (program) =>
  !process.env.CI && Boolean(spawnSync(program, ['-h']).error) && `${program} not installed`

/** Runs a server in `dir` until the test ends, and then removes `dir`. `isReady` is given its latest log lines. */
export async function serve(t, dir, program, args, isReady, options = {}) {
  const child = spawn(program, args, { cwd: dir, env: { PATH: process.env.PATH, HOME: dir }, ...options })
  const exited = once(child, 'exit')
  let output = ''
  child.stderr.on('data', (chunk) => (output = (output + chunk).slice(-4000)))
  t.teardown(async () => {
    child.kill('SIGKILL')
    await exited
    rmSync(dir, { recursive: true, force: true })
  })
  await until(() => child.exitCode !== null || isReady(output), `${program} to start`)
  if (child.exitCode !== null) throw new Error(output)
}
