import { spawn, spawnSync } from 'node:child_process'
import { once } from 'node:events'
import { chmodSync, existsSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { freePort } from './servers.js'
import { until } from './wait.js'

const PROGRAM = ['/usr/sbin/pgbouncer'].find(existsSync) ?? 'pgbouncer'

/** The reason to skip a test that needs it. Under CI there is none, so it fails instead. */
export const missingPgBouncer = () =>
  !process.env.CI && Boolean(spawnSync(PROGRAM, ['--version']).error) && 'PgBouncer not installed'

/** PgBouncer on its default settings, but for `settings`, until the test ends. Gives the database's URL through it. */
export async function startPgBouncer(t, databaseUrl, settings) {
  const url = new URL(databaseUrl)
  const dir = mkdtempSync(join(tmpdir(), 'wagate-pgbouncer-'))
  chmodSync(dir, 0o755)
  const port = await freePort()
  const all = {
    listen_addr: '127.0.0.1',
    listen_port: port,
    unix_socket_dir: '',
    auth_type: 'trust',
    auth_file: join(dir, 'users'),
    ...settings,
  }
  const lines = Object.entries(all).map(([name, value]) => `${name} = ${value}`)
  writeFileSync(all.auth_file, `"${url.username}" ""\n`)
  writeFileSync(
    join(dir, 'pgbouncer.ini'),
    ['[databases]', `* = host=${url.hostname} port=${url.port}`, '[pgbouncer]', ...lines, ''].join('\n'),
  )
  // It refuses to run as root.
  const nobody = process.getuid?.() === 0 ? { uid: 65534, gid: 65534 } : {}
  const child = spawn(PROGRAM, ['pgbouncer.ini'], { ...nobody, cwd: dir })
  const exited = once(child, 'exit')
  let output = ''
  child.stderr.on('data', (chunk) => (output = (output + chunk).slice(-4000)))
  t.teardown(async () => {
    child.kill('SIGKILL')
    await exited
    rmSync(dir, { recursive: true, force: true })
  })
  await until(() => output.includes('process up') || child.exitCode !== null, 'PgBouncer to start')
  if (child.exitCode !== null) throw new Error(output)
  url.port = String(port)
  return url.href
}
