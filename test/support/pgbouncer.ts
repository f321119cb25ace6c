import { chmodSync, mkdtempSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { missing, serve, systemProgram } from './programs.js'
import { freePort } from './servers.js'

const PROGRAM = systemProgram('pgbouncer')

export const missingPgBouncer = () => missing(PROGRAM)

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
  await serve(t, dir, PROGRAM, ['pgbouncer.ini'], (log) => log.includes('process up'), nobody)
  url.port = String(port)
  return url.href
}
