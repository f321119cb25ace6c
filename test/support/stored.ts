import { readdirSync, readFileSync } from 'node:fs'
import { mkdtemp, rm } from 'node:fs/promises'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import type { Test } from 'tap'
import { createLogger } from '../../src/platform/base/logger.js'
import { parseConfig } from '../../src/platform/config.js'
import { openDatabase } from '../../src/platform/db/database.js'
import type { Store } from '../../src/platform/db/store.js'
import { testDatabaseUrl } from './servers.js'

export const silent = createLogger('silent')

export async function scratch(t: Test): Promise<string> {
  const dir = await mkdtemp(join(tmpdir(), 'wagate-scratch-'))
  t.teardown(() => rm(dir, { recursive: true, force: true }))
  return dir
}

/** A database with no gateway around it. */
export async function bareDatabase(t: Test) {
  const database = await openDatabase({ dataDir: await scratch(t), databaseUrl: await testDatabaseUrl() }, silent)
  t.teardown(() => database.close())
  return database
}

export const addInstance = (store: Store, id: string, tenant = 'default', settings = '{}') =>
  store.write(({ db }) =>
    db
      .insertInto('instances')
      .values({ id, tenant_id: tenant, name: id, wanted: 0, settings, created_at: 0 })
      .execute(),
  )

/** Every file under `dir` with its bytes, as text that can be searched. */
export function filesIn(dir: string): Record<string, string> {
  const files = readdirSync(dir, { recursive: true, withFileTypes: true }).filter((entry) => entry.isFile())
  const paths = files.map((entry) => join(entry.parentPath, entry.name))
  return Object.fromEntries(paths.map((path) => [path, readFileSync(path, 'latin1')]))
}

type Command = (args: string[], config: ReturnType<typeof parseConfig>) => Promise<void>

/** Runs a command in this process, and gives what it printed and the message that it failed with. */
export async function command(run: Command, args: string[], env: Record<string, string | undefined>) {
  const lines: string[] = []
  const { log } = console
  console.log = (line) => lines.push(line)
  try {
    const error = await run(args, parseConfig(env)).catch((thrown: Error) => thrown.message)
    return { output: lines.join('\n'), error }
  } finally {
    console.log = log
  }
}
