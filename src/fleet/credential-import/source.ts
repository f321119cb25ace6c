import { existsSync, readdirSync, statSync } from 'node:fs'
import { join } from 'node:path'
import { messageOf, SetupError } from '../../platform/base/errors.js'
import { checkInstanceId } from '../instance/records.js'
import { isAuthFolder } from './auth-folder.js'
import { isRecord, readJsonFile } from './json-file.js'

/** One instance as the source has it, or the reason why an entry cannot be one. */
export type Candidate = { label: string } & (
  | {
      /** Undefined for a lone auth folder, which is named after its phone number. */
      id: string | undefined
      folder: string
      row: Record<string, unknown>
    }
  | { problem: string }
)

const LIST = 'instances.json'

const authFolderIn = (folder: string): string => (isAuthFolder(folder) ? folder : join(folder, 'auth'))

function readRows(dir: string): unknown[] {
  try {
    const rows = readJsonFile(join(dir, LIST))
    if (!Array.isArray(rows)) throw new Error(`${LIST} must hold an array of instances`)
    return rows
  } catch (error) {
    throw new SetupError(`${messageOf(error)}. Nothing was imported.`)
  }
}

function fromRows(dir: string, rows: unknown[]): Candidate[] {
  const seen = new Set<string>()
  return rows.map((row, at) => {
    if (!isRecord(row) || !['string', 'number'].includes(typeof row.id)) {
      return { label: `entry ${at + 1}`, problem: `it has no id in ${LIST}` }
    }
    const id = String(row.id).trim()
    try {
      // Before the id becomes part of a path.
      checkInstanceId(id)
    } catch (error) {
      return { label: id || `entry ${at + 1}`, problem: messageOf(error) }
    }
    if (seen.has(id)) return { label: id, problem: `entry ${at + 1} of ${LIST} repeats this id` }
    seen.add(id)
    return { label: id, id, row, folder: authFolderIn(join(dir, id)) }
  })
}

/** What there is to import in `dir`: a list with its folders, one auth folder, or a folder of auth folders. */
export function findCandidates(dir: string): Candidate[] {
  if (!existsSync(dir) || !statSync(dir).isDirectory()) throw new SetupError(`${dir} is not a directory.`)
  const hasList = existsSync(join(dir, LIST))
  if (!hasList && isAuthFolder(authFolderIn(dir)))
    return [{ label: dir, id: undefined, row: {}, folder: authFolderIn(dir) }]

  const folders = readdirSync(dir)
    .filter((name) => isAuthFolder(authFolderIn(join(dir, name))))
    .sort()
  if (!hasList) {
    if (!folders.length) throw new SetupError(`${dir} holds neither ${LIST} nor a Baileys auth folder (creds.json).`)
    return fromRows(
      dir,
      folders.map((id) => ({ id })),
    )
  }
  const listed = fromRows(dir, readRows(dir))
  // Such a folder is usually what a deleted instance left behind, which must not come back online unasked.
  const unlisted = folders.filter((name) => !listed.some(({ label }) => label === name))
  const problem = `its folder is not listed in ${LIST}; to take it all the same, import that folder with --id`
  return [...listed, ...unlisted.map((label) => ({ label, problem }))]
}
