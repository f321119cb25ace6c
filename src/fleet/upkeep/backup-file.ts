import { closeSync, existsSync, fsyncSync, openSync, renameSync, rmSync, writeFileSync } from 'node:fs'
import { dirname } from 'node:path'
import Database from 'better-sqlite3-multiple-ciphers'
import { messageOf, SetupError } from '../../platform/base/errors.js'

function flush(path: string): void {
  const descriptor = openSync(path, 'r')
  try {
    fsyncSync(descriptor)
  } finally {
    closeSync(descriptor)
  }
}

function reading<T>(file: string, work: (database: Database.Database) => T): T {
  const database = new Database(file, { readonly: true, fileMustExist: true })
  try {
    return work(database)
  } finally {
    database.close()
  }
}

/** Checks that `file` is a whole wagate database, and says how many instances it holds. */
export function inspectBackup(file: string): { instances: number } {
  if (!existsSync(file)) throw new SetupError(`${file} does not exist.`)
  try {
    return reading(file, (database) => {
      const verdict = database.pragma('quick_check(1)', { simple: true })
      if (verdict !== 'ok') throw new Error(String(verdict))
      database.prepare('select version from migrations').get()
      return database.prepare('select count(*) as instances from instances').get() as { instances: number }
    })
  } catch (error) {
    throw new SetupError(`${file} is not a wagate backup, or is damaged: ${messageOf(error)}`)
  }
}

/**
 * Copies one moment of a database that may be in use, without holding up its writer. The copy is rebuilt row by row,
 * so nothing deleted comes along, and it gets its name only once it is whole and on disk.
 */
export function snapshot(source: string, target: string): { instances: number } {
  const partial = `${target}.${process.pid}.partial`
  try {
    writeFileSync(partial, '', { mode: 0o600 })
    reading(source, (database) => database.prepare('vacuum into ?').run(partial))
    const contents = inspectBackup(partial)
    flush(partial)
    renameSync(partial, target)
    // Windows cannot open a directory.
    if (process.platform !== 'win32') flush(dirname(target))
    return contents
  } catch (error) {
    throw new SetupError(`Could not copy ${source} to ${target}: ${messageOf(error)}`)
  } finally {
    if (existsSync(partial)) rmSync(partial)
  }
}

/** The present moment, fit for a file name: 20260131T120000Z. */
export const fileStamp = (): string => new Date().toISOString().replace(/[-:]|\.\d+/g, '')
