import { existsSync } from 'node:fs'
import { SetupError } from '../platform/base/errors.js'
import { createLogger } from '../platform/base/logger.js'
import { SECOND } from '../platform/base/time.js'
import type { Config } from '../platform/config.js'
import { copyDatabase } from '../platform/db/copy.js'
import { openDatabase } from '../platform/db/database.js'
import { Postgres } from '../platform/db/postgres.js'
import { databaseFile } from '../platform/db/sqlite.js'

export async function run(_args: string[], config: Config): Promise<void> {
  const { databaseUrl, dataDir } = config
  if (!databaseUrl) throw new SetupError('Usage: DATABASE_URL=postgres://... wagate to-postgres')
  if (!existsSync(databaseFile(dataDir))) throw new SetupError(`There is no database in ${dataDir}. Is DATA_DIR right?`)
  const log = createLogger('error')
  const source = await openDatabase({ ...config, databaseUrl: undefined }, log)
  let target: Postgres | undefined
  try {
    target = await Postgres.open(databaseUrl, {}, log)
    // A gateway that starts meanwhile is refused, and not kept waiting.
    await target.claim.started()
    let shownAt = Date.now()
    await copyDatabase(source.store.db, target.setup, (table, copied, total) => {
      if (copied < total && Date.now() - shownAt < SECOND) return
      shownAt = Date.now()
      console.log(`${table}: ${copied} of ${total}`)
    })
  } finally {
    await Promise.all([source.close(), target?.close()])
  }
  console.log('Copied. Start the gateway with DATABASE_URL set, and keep its media directory.')
  console.log(
    `Do not start it on ${databaseFile(dataDir)} again: its Signal keys are out of date from the first message on.`,
  )
}
