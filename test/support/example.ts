import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { fileURLToPath } from 'node:url'
import { RUNS_BUILD } from './gateway.js'

/** As with the CLI, tap and npm's scripts use the build. By hand, `wagate/client` resolves to its source. */
export const RESOLVE_WAGATE = RUNS_BUILD ? [] : ['--conditions=wagate-source', '--import', import.meta.resolve('tsx')]

/** Starts a file below examples/ with only the given environment, and ends it with the test. */
export function spawnExample(t, file, env, args = []) {
  const path = fileURLToPath(new URL(`../../examples/${file}`, import.meta.url))
  const child = spawn(process.execPath, [...RESOLVE_WAGATE, path, ...args], {
    env: { PATH: process.env.PATH, ...env },
  })
  const run = { child, output: '', exited: once(child, 'close').then(([code, signal]) => code ?? signal) }
  for (const stream of [child.stdout, child.stderr]) {
    stream.on('data', (chunk) => {
      run.output += chunk
    })
  }
  t.teardown(() => void child.kill('SIGKILL'))
  return run
}
