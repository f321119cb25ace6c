import type { Duplex } from 'node:stream'
import pg from 'pg'
import { SECOND } from '../base/time.js'

const OPENING_MS = 5 * SECOND

// PostgreSQL refuses NUL in text, and a customer can send one. It is stored behind U+FFFF, which is no character.
export const escapeText = (text: string): string =>
  text.includes('\0') || text.includes('\uFFFF')
    ? text.replaceAll('\uFFFF', '\uFFFF1').replaceAll('\0', '\uFFFF0')
    : text

const unescapeText = (text: string): string => text.replaceAll('\uFFFF0', '\0').replaceAll('\uFFFF1', '\uFFFF')

const { INT8, NUMERIC, TEXT } = pg.types.builtins

/** Our bigints are times and counts, which a number holds exactly. */
const PARSERS: Record<number, (text: string) => unknown> = { [INT8]: Number, [NUMERIC]: Number, [TEXT]: unescapeText }

/** The driver's client, with what its type leaves out. */
export type Client = pg.Client & { processID: number; connection: { stream: Duplex } }

/** An error with the SQLSTATE of a failed connection, which the driver gives no code. */
export const connectionFailure = (message: string, cause?: unknown): Error =>
  Object.assign(new Error(message, { cause }), { code: '08006' })

export const sqlState = (error: unknown): string => String(Object(error).code)

/** Spells out how the driver reads `sslmode`, which it would otherwise warn about and may change in a later version. */
function withExactTls(url: string): string {
  const { searchParams } = new URL(url)
  if (searchParams.has('uselibpqcompat')) return url
  if (searchParams.get('sslmode') === 'verify-ca' && searchParams.has('sslrootcert'))
    return `${url}&uselibpqcompat=true`
  return url.replace(/(?<=[?&]sslmode=)(?:prefer|require|verify-ca)(?=&|$)/, 'verify-full')
}

/** Connects and runs `first`, both under one deadline. No setting goes in the start-up packet, where poolers refuse it. */
export async function openClient<T>(url: string, first: (client: Client) => Promise<T>): Promise<T> {
  const client = new pg.Client({
    connectionString: withExactTls(url),
    application_name: 'wagate',
    keepAlive: true,
    keepAliveInitialDelayMillis: 10 * SECOND,
    pipeline: true,
    types: { getTypeParser: (oid: number) => PARSERS[oid] ?? pg.types.getTypeParser(oid) },
  } as pg.ClientConfig) as Client
  // An error also reaches the queries that are under way. Unheard here, it would end the process.
  client.on('error', () => {})
  const giveUp = (): unknown =>
    client.connection.stream.destroy(connectionFailure(`the server did not answer in ${OPENING_MS / SECOND} s`))
  const deadline = setTimeout(giveUp, OPENING_MS)
  try {
    await client.connect()
    return await first(client)
  } catch (error) {
    client.connection.stream.destroy()
    throw error
  } finally {
    clearTimeout(deadline)
  }
}

/** Says goodbye, and does not depend on an answer. */
export async function closeClient(client: Client): Promise<void> {
  const deadline = setTimeout(() => client.connection.stream.destroy(), SECOND)
  await client.end().catch(() => {})
  clearTimeout(deadline)
}
