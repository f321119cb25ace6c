import { setImmediate as breathe } from 'node:timers/promises'
import {
  type BinaryNode,
  getBinaryNodeChild,
  getBinaryNodeChildren,
  parseAndInjectE2ESessions,
  S_WHATSAPP_NET,
  type WASocket,
} from '@whiskeysockets/baileys'
import { inSlices } from '../../platform/base/slices.js'
import type { Ratchet } from '../ratchet.js'

/** The code with which WhatsApp says that it holds no keys for a device. */
const NO_KEYS = 406
const TRY_LATER = [408, 429]
/** How often one send asks for keys that are withheld. */
const KEY_QUERIES = 2
const MAX_ROUNDS = 4
/** So many devices share a commit. Starting a session takes most of a millisecond, and nothing else runs meanwhile. */
const DEVICES_PER_TURN = 12
/** An answer is decoded in one go. */
const DEVICES_PER_QUERY = 250

const isLasting = (code: number): boolean => code >= 400 && code < 500 && !TRY_LATER.includes(code)

async function queryKeys(socket: WASocket, devices: string[]): Promise<BinaryNode[]> {
  const users = devices.map((jid) => ({ tag: 'user', attrs: { jid } }))
  let answer: BinaryNode | undefined
  try {
    answer = await socket.query({
      tag: 'iq',
      attrs: { xmlns: 'encrypt', type: 'get', to: S_WHATSAPP_NET },
      content: [{ tag: 'key', attrs: {}, content: users }],
    })
  } catch (error) {
    // Any other refusal of the whole query says nothing about one device, so the send is tried again.
    if (Number((error as { data?: unknown }).data) !== NO_KEYS) throw error
    const refusal = { tag: 'error', attrs: { code: String(NO_KEYS) } }
    if (devices.length === 1) return users.map((user) => ({ ...user, content: [refusal] }))
    const half = Math.ceil(devices.length / 2)
    return [...(await queryKeys(socket, devices.slice(0, half))), ...(await queryKeys(socket, devices.slice(half)))]
  }
  if (!answer) throw new Error('WhatsApp did not answer a query for keys')
  return getBinaryNodeChildren(getBinaryNodeChild(answer, 'list'), 'user')
}

async function lackingAmong({ signalRepository }: WASocket, devices: string[]): Promise<string[]> {
  const lacking: string[] = []
  for (const jid of devices) if (!(await signalRepository.validateSession(jid)).exists) lacking.push(jid)
  return lacking
}

/** By each device that has no session, its part of WhatsApp's answer, if the answer has one. */
async function missingKeys(
  socket: WASocket,
  devices: string[],
): Promise<Map<string | undefined, BinaryNode | undefined>> {
  const wanted = await lackingAmong(socket, devices)
  const users = wanted.length ? await queryKeys(socket, wanted) : []
  return new Map([
    ...wanted.map((jid) => [jid, undefined] as const),
    ...users.map((user) => [user.attrs.jid, user] as const),
  ])
}

/** Starts a session from one device's part of an answer. Baileys gives up on all when one fails (Baileys #2521). */
async function startSession(socket: WASocket, user?: BinaryNode): Promise<'open' | 'keyless' | 'withheld'> {
  if (!user) return 'withheld'
  const error = getBinaryNodeChild(user, 'error')
  if (error) return isLasting(Number(error.attrs.code)) ? 'keyless' : 'withheld'
  const alone = { tag: 'iq', attrs: {}, content: [{ tag: 'list', attrs: {}, content: [user] }] }
  try {
    await parseAndInjectE2ESessions(alone, socket.signalRepository)
    return 'open'
  } catch (failure) {
    if (!socket.ws.isOpen) throw failure
    return 'keyless'
  }
}

/** A device is keyless by WhatsApp's answer alone: one that has no session afterwards may just have lost it again. */
async function openSessions(
  socket: WASocket,
  devices: string[],
  keys: Map<string | undefined, BinaryNode | undefined>,
): Promise<{ open: string[]; withheld: string[] }> {
  const wanted = devices.filter((jid) => keys.has(jid))
  const outcomes = new Map(
    await Promise.all(wanted.map(async (jid) => [jid, await startSession(socket, keys.get(jid))] as const)),
  )
  const failed = wanted.filter((jid) => outcomes.get(jid) !== 'open')
  const closed = new Set(await lackingAmong(socket, failed))
  return {
    open: devices.filter((jid) => !closed.has(jid)),
    withheld: [...closed].filter((jid) => outcomes.get(jid) !== 'keyless'),
  }
}

/**
 * Opens a Signal session with each device that has none, and has `encrypt` use them, a few at a time; it gives those
 * for which it failed.
 * A notice of a reinstall can close a session at any moment in between, so those get a new session and another turn,
 * and it rejects rather than leave one out. A device without usable keys is skipped, and asked for at the next call.
 *
 * Resolves to the devices whose keys WhatsApp kept withholding for a reason that may pass.
 */
export async function withSessions(
  socket: WASocket,
  devices: string[],
  encrypt: (devices: string[]) => Promise<string[]>,
): Promise<string[]> {
  let left = devices
  for (let round = 1; left.length; round++) {
    const failed: string[] = []
    const withheld: string[] = []
    for await (const asked of inSlices(left, DEVICES_PER_QUERY)) {
      const keys = await missingKeys(socket, asked)
      if (asked.length > DEVICES_PER_TURN) await breathe()
      for await (const slice of inSlices(asked, DEVICES_PER_TURN)) {
        const sessions = await openSessions(socket, slice, keys)
        withheld.push(...sessions.withheld)
        if (sessions.open.length) failed.push(...(await encrypt(sessions.open)))
      }
    }
    if (!failed.length && round >= KEY_QUERIES) return withheld
    if (round >= MAX_ROUNDS) throw new Error(`Nothing could be encrypted for ${failed.join(', ')}`)
    // A session that is open and fails all the same is of no use.
    if (failed.length) await (socket.signalRepository as Ratchet).closeSessions(failed)
    left = [...failed, ...withheld]
  }
  return []
}
