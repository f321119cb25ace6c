import { Kysely, PostgresDialect, type PostgresPool } from 'kysely'
import pg from 'pg'
import type { Logger } from 'pino'
import { SECOND } from '../base/time.js'
import { statementName } from './prepared.js'
import type { Tables } from './schema.js'

const POOL_SIZE = 10

// PostgreSQL refuses NUL in text, and a customer can send one. It is stored behind U+FFFF, which is no character.
const escapeText = (text: string): string => text.replaceAll('\uFFFF', '\uFFFF1').replaceAll('\0', '\uFFFF0')

const unescapeText = (text: string): string => text.replaceAll('\uFFFF0', '\0').replaceAll('\uFFFF1', '\uFFFF')

const { INT8, NUMERIC, TEXT } = pg.types.builtins

/** Our bigints are times and counts, which a number holds exactly. */
const PARSERS: Record<number, (text: string) => unknown> = { [INT8]: Number, [NUMERIC]: Number, [TEXT]: unescapeText }

export const connectionOptions = (connectionString: string): pg.ClientConfig => ({
  connectionString,
  application_name: 'wagate',
  connectionTimeoutMillis: 5 * SECOND,
  keepAlive: true,
  keepAliveInitialDelayMillis: 10 * SECOND,
  types: { getTypeParser: (oid: number) => PARSERS[oid] ?? pg.types.getTypeParser(oid) } as pg.CustomTypesConfig,
})

/** With `idleMs`, the server ends a transaction that has been silent for so long, and so frees a frozen node's locks. */
export function openPostgres(url: string, log: Logger, idleMs?: number): Kysely<Tables> {
  const pool = new pg.Pool({ ...connectionOptions(url), max: POOL_SIZE, idle_in_transaction_session_timeout: idleMs })
  pool.on('error', (err) => log.warn({ err }, 'a connection to PostgreSQL was lost'))
  // An error on a client that is in use reaches its query. Unheard here as well, it would end the process.
  pool.on('connect', (client) => client.on('error', () => {}))
  const adapted = {
    end: () => pool.end(),
    async connect() {
      const client = await pool.connect()
      return {
        release: () => client.release(),
        query: (text: string, values: unknown[]) =>
          client.query({
            name: statementName(text),
            text,
            values: values.map((value) => (typeof value === 'string' ? escapeText(value) : value)),
          }),
      }
    },
  }
  return new Kysely({ dialect: new PostgresDialect({ pool: adapted as unknown as PostgresPool }) })
}
