import type { Logger } from 'pino'
import { messageOf, SetupError } from '../base/errors.js'
import { sqlState } from './postgres-client.js'
import type { Connection } from './postgres-connection.js'

const SCHEMA_BY_ROLE = 'ALTER ROLE <user> SET search_path = <schema>'
const OWN_SCHEMA = `give wagate a database of its own, or a schema with CREATE SCHEMA <schema> and ${SCHEMA_BY_ROLE}`

/** What to change, by the error's code and message. The first that fits is given. */
const ADVICE: [RegExp, string][] = [
  [
    /SELF_SIGNED|UNABLE_TO_(?:VERIFY_LEAF|GET_ISSUER)/,
    "add sslrootcert=<file of the CA that signed the server's certificate> to it, or use sslmode=no-verify to encrypt without that check",
  ],
  [/ERR_TLS_CERT_ALTNAME_INVALID/, 'use a host that the certificate names, or sslmode=verify-ca with sslrootcert'],
  [/does not support SSL/, 'turn TLS on at the server, or use sslmode=disable'],
  [/no encryption|SSL off|SSL required/, 'if the server demands TLS, add sslmode=verify-full to it'],
  [/^ENOENT|^EACCES.* open /, 'sslrootcert, sslcert and sslkey must name files that the gateway can read'],
  [
    /unsupported startup parameter/,
    `a pooler refuses it, so take it out and set it on the role, as in ${SCHEMA_BY_ROLE}`,
  ],
  [/statement pooling/, "set the pooler's pool_mode to transaction or session"],
  [/^42501 .*schema/, 'as its owner, run GRANT USAGE, CREATE ON SCHEMA <schema> TO <user>'],
  [/^42501/, "connect as the user that owns wagate's tables"],
  [/^42P07/, `the name is another program's, so ${OWN_SCHEMA}`],
]

const unusable = (why: string): SetupError => new SetupError(`DATABASE_URL cannot be used: ${why}.`)

/** An error of the start as one sentence, with what to change where that is known. */
export function explained(error: unknown): SetupError {
  if (error instanceof SetupError) return error
  const cause = (error as Error).cause ?? error
  const message = messageOf(cause).replace(/[.:\s]+$/, '')
  const advice = ADVICE.find(([sign]) => sign.test(`${sqlState(cause)} ${message}`))?.[1]
  return unusable(advice ? `${message}; ${advice}` : message)
}

const FACTS = `
  select current_schema()::text as schema, current_setting('search_path') as path,
    current_setting('server_encoding') as encoding, current_setting('transaction_read_only')::bool as "readOnly",
    array(
      select relname::text from pg_class join pg_namespace on pg_namespace.oid = relnamespace
      where nspname = current_schema() and relname in ('migrations', 'signal_keys')
    ) as tables`

/** Refuses a database on which the gateway would start and then fail, or in which it would take another's table for its own. */
export async function checkDatabase(connection: Connection, url: string, log: Logger): Promise<void> {
  const [{ schema, path, encoding, readOnly, tables }] = (await connection.query(FACTS)).rows
  const asked = /search_path=(\S+)/.exec(new URL(url).searchParams.get('options') ?? '')?.[1]
  if (connection.pooled && asked && asked !== path.replaceAll(' ', ''))
    throw unusable(`the pooler drops its search_path, so take that out and run ${SCHEMA_BY_ROLE}`)
  if (!schema) {
    throw unusable(
      `its user can use no schema of the search path (${path}); create one, and run GRANT USAGE, CREATE ON SCHEMA <schema> TO <user>`,
    )
  }
  if (readOnly)
    throw unusable('the database is read-only; name the primary server, or start again once it takes writes')
  // Our first migration makes both in one transaction.
  const ours = tables.length === 2
  if (!ours && tables.includes('migrations'))
    throw unusable(`the schema ${schema} has another program's migrations table; ${OWN_SCHEMA}`)
  // SQL_ASCII stores the bytes that it is given.
  if (encoding === 'UTF8' || encoding === 'SQL_ASCII') return
  const problem = `the database's encoding is ${encoding}, which cannot hold every message`
  const remedy = "one made with CREATE DATABASE <name> ENCODING 'UTF8' TEMPLATE template0"
  if (!ours) throw unusable(`${problem}; use ${remedy}`)
  // Refusing would lock its owner out of what is already stored.
  log.error(`${problem}; dump it and restore it into ${remedy}`)
}
