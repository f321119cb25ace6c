import { execFile, spawn, spawnSync } from 'node:child_process'
import { randomBytes, randomInt } from 'node:crypto'
import { once } from 'node:events'
import { chownSync, existsSync, mkdtempSync, readdirSync, rmSync } from 'node:fs'
import { createServer } from 'node:net'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { promisify } from 'node:util'
import { until } from './wait.js'

const DEBIAN_POSTGRES = '/usr/lib/postgresql'

function postgresProgram(name) {
  const versions = existsSync(DEBIAN_POSTGRES) ? readdirSync(DEBIAN_POSTGRES) : []
  return versions.map((version) => join(DEBIAN_POSTGRES, version, 'bin', name)).findLast(existsSync) ?? name
}

/** The reason to skip a test that needs these servers. Under CI there is none, so it fails instead. */
export function missingServers(...names) {
  const programs = { PostgreSQL: postgresProgram('initdb'), Redis: 'redis-server' }
  const missing = names.filter((name) => spawnSync(programs[name], ['--version']).error)
  return !process.env.CI && missing.length > 0 && `${missing.join(' and ')} not installed`
}

/** From below the range that the system hands out, so that no other test's server gets it while it lies unused. */
export async function freePort() {
  const port = randomInt(12_000, 32_000)
  const server = createServer().listen(port, '127.0.0.1')
  try {
    await once(server, 'listening')
  } catch {
    return freePort()
  }
  await once(server.close(), 'close')
  return port
}

/** A server process that can be stopped and started again on its port. */
async function service(url, launch, readyLine, stopSignal) {
  let child = null
  const server = {
    url,
    async start() {
      let output = ''
      child = launch()
      for (const stream of [child.stdout, child.stderr])
        stream.on('data', (chunk) => (output = (output + chunk).slice(-4000)))
      await until(() => output.includes(readyLine) || child.exitCode !== null, `${url} to start`)
      if (child.exitCode !== null) throw new Error(output)
    },
    async stop(signal = stopSignal) {
      if (child.exitCode === null && child.signalCode === null) await once(child.kill(signal) && child, 'exit')
    },
  }
  await server.start()
  return server
}

/** With `standbyOf`, a server's URL, the new server is a copy of that one and follows it. */
export async function startPostgres({ durable = false, standbyOf = '' } = {}) {
  const dir = mkdtempSync(join(tmpdir(), 'wagate-postgres-'))
  // PostgreSQL refuses to run as root.
  const nobody = process.getuid?.() === 0 ? { uid: 65534, gid: 65534 } : {}
  if (nobody.uid) chownSync(dir, nobody.uid, nobody.gid)
  const options = { ...nobody, cwd: dir }
  const [program, ...args] = standbyOf
    ? ['pg_basebackup', '-d', standbyOf, '--write-recovery-conf', '--checkpoint=fast', '--no-manifest']
    : ['initdb', '-U', 'wagate', '-A', 'trust', '-E', 'UTF8', '--locale=C']
  await promisify(execFile)(postgresProgram(program), ['-D', dir, '--no-sync', ...args], options)
  const port = await freePort()
  const settings = [
    `port=${port}`,
    'listen_addresses=127.0.0.1',
    'unix_socket_directories=',
    `fsync=${durable}`,
    'max_connections=300',
  ]
  const launch = () =>
    spawn(postgresProgram('postgres'), ['-D', dir, ...settings.flatMap((each) => ['-c', each])], options)
  const server = await service(`postgres://wagate@127.0.0.1:${port}/postgres`, launch, 'ready to accept', 'SIGINT')
  return { ...server, remove: () => server.stop().then(() => rmSync(dir, { recursive: true, force: true })) }
}

/** `settings` are further arguments of redis-server. */
export async function startRedis(...settings) {
  const port = await freePort()
  const launch = () =>
    spawn('redis-server', ['--port', String(port), '--bind', '127.0.0.1', '--save', '', ...settings], { cwd: tmpdir() })
  return service(`redis://127.0.0.1:${port}`, launch, 'Ready to accept connections', 'SIGKILL')
}

export async function query(url, text) {
  const { default: pg } = await import('pg')
  const client = new pg.Client(url)
  await client.connect()
  return client
    .query(text)
    .then(({ rows }) => rows)
    .finally(() => client.end())
}

/** The URL of a new, empty database on the server. */
export async function createDatabase(serverUrl) {
  const name = `test_${randomBytes(6).toString('hex')}`
  await query(serverUrl, `create database ${name}`)
  return new URL(name, serverUrl).href
}

/** Every row of every table, as text that can be searched and compared. */
export async function allRows(url) {
  const tables = await query(url, `select tablename from pg_tables where schemaname = 'public' order by 1`)
  const rows = await query(
    url,
    tables.map(({ tablename }) => `select t::text from "${tablename}" t`).join(' union all '),
  )
  return rows
    .map(({ t }) => t)
    .sort()
    .join('\n')
}

/** A database for one test under `npm run test:postgres`, and otherwise none. */
export const testDatabaseUrl = async () =>
  process.env.TEST_DATABASE_URL && createDatabase(process.env.TEST_DATABASE_URL)
