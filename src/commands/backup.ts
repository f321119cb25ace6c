import { existsSync, realpathSync, statSync } from 'node:fs'
import { join, resolve } from 'node:path'
import { fileStamp, inspectBackup, snapshot } from '../fleet/upkeep/backup-file.js'
import { SetupError } from '../platform/base/errors.js'
import type { Config } from '../platform/config.js'
import { databaseFile } from '../platform/db/sqlite.js'
import { pathAndOptions } from './arguments.js'

const USAGE = 'Usage: wagate backup [file or directory] [--force]'

/** Writes the database to one file. It takes no lock, so it works beside a running gateway. */
export async function run(args: string[], config: Config): Promise<void> {
  const { path = '.', options } = pathAndOptions(args, { force: { type: 'boolean' } }, USAGE)
  if (config.databaseUrl) throw new SetupError('DATABASE_URL is set: back PostgreSQL up with pg_dump.')
  const source = databaseFile(config.dataDir)
  if (!existsSync(source)) throw new SetupError(`There is no database in ${config.dataDir}. Is DATA_DIR right?`)
  const isDirectory = /[\\/]$/.test(path) || (existsSync(path) && statSync(path).isDirectory())
  const target = resolve(isDirectory ? join(path, `wagate-${fileStamp()}.db`) : path)
  if (existsSync(target)) {
    if (['', '-wal', '-shm'].some((suffix) => realpathSync(target) === realpathSync(source) + suffix)) {
      throw new SetupError(`${target} is the database itself. Choose another file.`)
    }
    if (!options.force) throw new SetupError(`${target} exists. Choose another name, or add --force to replace it.`)
  }

  const { encrypted } = snapshot(source, target, config)
  const { instances } = inspectBackup(target, config)
  console.log(`Backed up ${instances} instance(s) to ${target}${encrypted ? ', encrypted' : ''}`)
  console.log('Not in the backup: media files, the operator key and ENCRYPTION_KEY.')
}
