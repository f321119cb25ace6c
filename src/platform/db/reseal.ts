import { randomBytes } from 'node:crypto'
import { sql } from 'kysely'
import type { Logger } from 'pino'
import { SetupError } from '../base/errors.js'
import type { Tables } from './schema.js'
import type { EncryptionKeys } from './sqlite-file.js'
import type { Db, Store } from './store.js'
import { Vault } from './vault.js'

/** Every column that holds a sealed value, with the key of its table. */
const SEALED: { table: keyof Tables; column: string; key: string[] }[] = [
  { table: 'settings', column: 'value', key: ['name'] },
  { table: 'instances', column: 'settings', key: ['id'] },
  { table: 'credentials', column: 'value', key: ['instance_id'] },
  { table: 'signal_keys', column: 'value', key: ['instance_id', 'type', 'id'] },
  { table: 'journal', column: 'payload', key: ['seq'] },
  { table: 'subscriptions', column: 'config', key: ['id'] },
  { table: 'media', column: 'source', key: ['id'] },
]

/** The one setting that is stored in the clear: it says how the others are sealed. */
const HEADER = 'vault'

interface Header {
  salt: string
  /** A known text, sealed: only the right key opens it. */
  proof: string
  /** False between a reseal and the rewrite of the file that removes the old values from its free pages. */
  scrubbed: boolean
}

function opens(vault: Vault, header: Header): boolean {
  try {
    return vault.open(header.proof) === HEADER
  } catch {
    return false
  }
}

async function readHeader(db: Db): Promise<Header> {
  const row = await db.selectFrom('settings').select('value').where('name', '=', HEADER).executeTakeFirst()
  return row ? JSON.parse(row.value) : { salt: randomBytes(16).toString('hex'), proof: HEADER, scrubbed: true }
}

/** The vault that opens what is stored now, which may be that of no key or of the previous one. It writes nothing. */
function fitting(header: Header, keys: EncryptionKeys): Vault {
  for (const key of new Set([keys.encryptionKey, undefined, keys.previousEncryptionKey])) {
    const vault = new Vault(key, header.salt)
    if (opens(vault, header)) return vault
  }
  throw new SetupError(
    keys.encryptionKey
      ? 'ENCRYPTION_KEY is not the key that this data was encrypted with. To change the key, also set ENCRYPTION_KEY_PREVIOUS to the old one.'
      : 'This data is encrypted, and ENCRYPTION_KEY is not set.',
  )
}

export const readVault = async (db: Db, keys: EncryptionKeys): Promise<Vault> => fitting(await readHeader(db), keys)

async function writeHeader(db: Db, header: Header): Promise<void> {
  await db.deleteFrom('settings').where('name', '=', HEADER).execute()
  await db
    .insertInto('settings')
    .values({ name: HEADER, value: JSON.stringify(header) })
    .execute()
}

async function resealAll(db: Db, from: Vault, to: Vault): Promise<void> {
  await db.deleteFrom('settings').where('name', '=', HEADER).execute()
  for (const { table, column, key } of SEALED) {
    const keyColumns = sql.join(key.map((name) => sql.ref(name)))
    const keyOf = (row: Record<string, string>) => sql.join(key.map((name) => row[name]))
    let last: Record<string, string> | undefined
    do {
      const { rows } = await sql<Record<string, string>>`
        select ${keyColumns}, ${sql.ref(column)} as sealed from ${sql.table(table)}
        where ${sql.ref(column)} is not null ${last ? sql`and (${keyColumns}) > (${keyOf(last)})` : sql``}
        order by ${keyColumns} limit 1000`.execute(db)
      for (const row of rows) {
        const value = to.seal(from.open(String(row.sealed)))
        await sql`update ${sql.table(table)} set ${sql.ref(column)} = ${value} where (${keyColumns}) = (${keyOf(row)})`.execute(
          db,
        )
      }
      last = rows.at(-1)
    } while (last)
  }
}

async function scrub({ db, dialect }: Store): Promise<void> {
  if (dialect === 'postgres') {
    await sql`vacuum full ${sql.join(SEALED.map(({ table }) => sql.table(table)))}`.execute(db)
    return
  }
  // The rewrite makes a copy of the whole database, which may not fit in memory.
  await sql`pragma temp_store = file`.execute(db)
  await sql`vacuum`.execute(db)
  await sql`pragma temp_store = memory`.execute(db)
  await sql`pragma wal_checkpoint(truncate)`.execute(db)
}

/**
 * The vault for the configured key. Data stored under no key or under the previous one is resealed first,
 * in one transaction. A key that does not fit stops start-up before anything is written.
 */
export async function openVault(
  store: Store,
  keys: EncryptionKeys,
  log: Logger,
  isAlone = async (): Promise<boolean> => true,
): Promise<Vault> {
  let header = await readHeader(store.db)
  const vault = new Vault(keys.encryptionKey, header.salt)

  if (!opens(vault, header)) {
    const old = fitting(header, keys)
    if (!(await isAlone())) {
      throw new SetupError(
        'ENCRYPTION_KEY differs from that of the nodes that are running. To change it, stop them all first.',
      )
    }
    log.info('re-encrypting stored credentials and secrets')
    header = { salt: header.salt, proof: vault.seal(HEADER), scrubbed: false }
    await store.write(async ({ db }) => {
      await resealAll(db, old, vault)
      await writeHeader(db, header)
    })
  }

  if (!header.scrubbed) {
    await scrub(store)
    await store.write(({ db }) => writeHeader(db, { ...header, scrubbed: true }))
  }
  return vault
}
