import { chatKind, parseChat, parsePhone, phoneJid, phoneOf } from '../../platform/base/address.js'
import { badRequest, invalidField, Refusal } from '../../platform/base/errors.js'
import { readChat } from '../../records/archive/chats.js'
import { FOUND_MS, NOT_FOUND_MS } from '../../records/contacts/identities.js'
import { spend } from './allowance.js'
import type { Actor } from './ask.js'
import { assertNoTimelock } from './holds.js'

export type Typed = string | number

export interface Found {
  /** The JID that WhatsApp knows them by, which may have other digits. Null when they are not on WhatsApp. */
  jid: string | null
  cached: boolean
}

export interface NumberCheck extends Found {
  input: string
  phone: string | null
  exists: boolean | null
  error?: string
}

export function parsePerson(input: Typed, field: string): string {
  const jid = parseChat(input, field)
  if (chatKind(jid) !== 'direct') throw invalidField(field, `must be a phone number or a person's JID, not ${jid}`)
  return jid
}

async function remembered({ instance, core }: Actor, asked: string, trustChats: boolean): Promise<Found | undefined> {
  const { db } = core.store
  if (!phoneOf(asked)) return { jid: await instance.identities.canonical(db, asked), cached: true }
  if (asked === instance.ownJid) return { jid: asked, cached: true }
  const heardAt = (await readChat(db, instance.id, asked))?.last_inbound_at
  if (heardAt && (trustChats || Date.now() - heardAt < FOUND_MS)) return { jid: asked, cached: true }
  const last = await db
    .selectFrom('number_lookups')
    .select(['jid', 'at'])
    .where('instance_id', '=', instance.id)
    .where('asked', '=', asked)
    .executeTakeFirst()
  const fresh = last && Date.now() - last.at < (last.jid ? FOUND_MS : NOT_FOUND_MS)
  return fresh ? { jid: last.jid, cached: true } : undefined
}

async function lookUp(actor: Actor, asked: string): Promise<Found> {
  // Asked for each: under a lock that has just begun, `verify` would take any number on trust.
  assertNoTimelock(actor, 'looking up a number')
  try {
    return { jid: await actor.instance.identities.verify(asked), cached: false }
  } catch (error) {
    if (error instanceof Refusal && error.code === 'not_on_whatsapp') return { jid: null, cached: false }
    throw error
  }
}

/**
 * Who is on WhatsApp, by the JID asked for. Every action that could tell goes through here, so that none gets around
 * the cap. With `trustChats`, anyone who has ever written counts as found.
 */
export async function findPeople(actor: Actor, jids: string[], trustChats = true): Promise<Map<string, Found>> {
  const found = new Map<string, Found>()
  const unknown: string[] = []
  for (const jid of new Set(jids)) {
    const known = await remembered(actor, jid, trustChats)
    if (known) found.set(jid, known)
    else unknown.push(jid)
  }
  if (!unknown.length) return found
  actor.instance.link.requireSession()
  assertNoTimelock(actor, 'looking up a number')
  await spend(actor, 'number_checks', unknown.length)
  for (const jid of unknown) found.set(jid, await lookUp(actor, jid))
  return found
}

export async function findPerson(actor: Actor, input: Typed, field: string): Promise<string> {
  const asked = parsePerson(input, field)
  const jid = (await findPeople(actor, [asked])).get(asked)?.jid
  if (jid) return jid
  throw badRequest('not_on_whatsapp', `${phoneOf(asked)} is not on WhatsApp`, 'Check the number and its country code.')
}

/** One result for each input. One that is no phone number gets its own error and spoils nothing for the rest. */
export async function checkNumbers(actor: Actor, inputs: Typed[]): Promise<NumberCheck[]> {
  const parsed = inputs.map((input): { input: string; phone: string | null; error?: string } => {
    try {
      return { input: String(input), phone: parsePhone(input, 'The number') }
    } catch (error) {
      if (!(error instanceof Refusal)) throw error
      return { input: String(input), phone: null, error: error.message }
    }
  })
  const jids = parsed.flatMap(({ phone }) => (phone ? phoneJid(phone) : []))
  const found = await findPeople(actor, jids, false)
  return parsed.map((entry) => {
    const answer = entry.phone ? found.get(phoneJid(entry.phone)) : undefined
    return { ...entry, jid: null, cached: false, ...answer, exists: answer ? answer.jid !== null : null }
  })
}
