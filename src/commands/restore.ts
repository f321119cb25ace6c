import { existsSync, mkdirSync, renameSync, rmSync } from 'node:fs'
import { join, resolve } from 'node:path'
import { fileStamp, inspectBackup, snapshot } from '../fleet/upkeep/backup-file.js'
import { SetupError } from '../platform/base/errors.js'
import { createLogger } from '../platform/base/logger.js'
import type { Config } from '../platform/config.js'
import { openDatabase } from '../platform/db/database.js'
import { databaseFile, lockDataDir } from '../platform/db/sqlite.js'
import { pathAndOptions } from './arguments.js'

const USAGE = 'Usage: wagate restore <file> [--force]'

const WARNING = `The Signal keys are as old as the backup. Messages in chats that have been active since may fail to decrypt
until their senders have sent them again, and a number that does not recover must be paired again.
API keys revoked since the backup work again. Never run the original and this copy at the same time.`

/** Moves the database out of the way with its write-ahead log, which must not meet another database. */
function setAside(live: string): string | undefined {
  let aside = `${live}.replaced-${fileStamp()}`
  while (existsSync(aside)) aside += '_'
  const present = ['', '-wal'].filter((suffix) => existsSync(live + suffix))
  for (const suffix of present) renameSync(live + suffix, aside + suffix)
  rmSync(`${live}-shm`, { force: true })
  return present.includes('') ? aside : undefined
}

/** Puts a backup in place. It is tried out first, so a damaged file or a wrong key changes nothing. */
export async function run(args: string[], config: Config): Promise<void> {
  const { path, options } = pathAndOptions(args, { force: { type: 'boolean' } }, USAGE)
  if (!path) throw new SetupError(USAGE)
  const { instances } = inspectBackup(resolve(path), config)
  if (config.databaseUrl) throw new SetupError('DATABASE_URL is set: restore PostgreSQL with pg_restore.')
  const live = databaseFile(config.dataDir)
  const trial = join(config.dataDir, '.restoring')
  const unlock = lockDataDir(config.dataDir)
  try {
    if (existsSync(live) && !options.force) {
      throw new SetupError(
        `${config.dataDir} already has a database. Add --force to replace it; it is kept beside the new one.`,
      )
    }
    rmSync(trial, { recursive: true, force: true })
    mkdirSync(trial, { mode: 0o700 })
    snapshot(resolve(path), databaseFile(trial), config)
    await (await openDatabase({ ...config, dataDir: trial }, createLogger('silent'))).close()

    const aside = setAside(live)
    renameSync(databaseFile(trial), live)
    // It mirrors the replaced database, and a reload would bring those settings back. The next start writes a new one.
    const mirror = join(config.dataDir, 'instances.json')
    if (aside && existsSync(mirror)) renameSync(mirror, mirror + aside.slice(live.length))
    console.log(`Restored ${instances} instance(s) to ${config.dataDir}`)
    if (aside) console.log(`The database that was there is now ${aside}. Delete it once you are sure.`)
    console.log(WARNING)
  } finally {
    rmSync(trial, { recursive: true, force: true })
    unlock()
  }
}
