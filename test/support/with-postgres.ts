// Runs the command in its arguments with a throwaway PostgreSQL, on which each test's world then gets a database.
import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { missingServers, startPostgres } from './servers.js'

const missing = missingServers('PostgreSQL')
if (missing) {
  console.error(missing)
  process.exit(2)
}

const [command, ...args] = process.argv.slice(2)
const postgres = await startPostgres()
try {
  const child = spawn(command, args, { env: { ...process.env, TEST_DATABASE_URL: postgres.url }, stdio: 'inherit' })
  for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => child.kill(signal))
  const [code] = await once(child, 'close')
  process.exitCode = code ?? 1
} finally {
  await postgres.remove()
}
