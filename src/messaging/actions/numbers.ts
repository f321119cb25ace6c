import { chatKind, parseChat, parsePhone, phoneJid, phoneOf } from '../../platform/base/address.js'
import { badRequest, invalidField, Refusal } from '../../platform/base/errors.js'
import { hasTwoSpellings } from '../../platform/base/phone.js'
import type { Store } from '../../platform/db/store.js'
import { readChat } from '../../records/archive/chats.js'
import type { Identities } from '../../records/contacts/identities.js'
import { FOUND_MS, isFresh } from '../../records/contacts/identities.js'
import type { LookUps } from '../../records/contacts/look-ups.js'
import type { SessionSource } from '../../whatsapp/session-source.js'
import type { Guard } from '../antiban/guard.js'
import type { Allowances } from './allowance.js'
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

interface NumbersNeeds {
  instanceId: string
  store: Store
  link: SessionSource
  guard: Guard
  identities: Identities
  lookUps: LookUps
  allowances: Allowances
}

/** Finds out who is on WhatsApp, within the daily cap. */
export class Numbers {
  constructor(private readonly needs: NumbersNeeds) {}

  /**
   * Who is on WhatsApp, by the JID asked for. Every action that could tell goes through here, so that none gets around
   * the cap. With `trustChats`, anyone who has ever written counts as found.
   */
  async findPeople(jids: string[], trustChats = true): Promise<Map<string, Found>> {
    const { link, guard, allowances } = this.needs
    const found = new Map<string, Found>()
    const unknown: string[] = []
    for (const jid of new Set(jids)) {
      const known = await this.#remembered(jid, trustChats)
      if (known) found.set(jid, known)
      else unknown.push(jid)
    }
    if (!unknown.length) return found
    link.requireSession()
    assertNoTimelock(guard, 'looking up a number')
    await allowances.spend('number_checks', unknown.length)
    for (const jid of unknown) found.set(jid, await this.#lookUp(jid))
    return found
  }

  async findPerson(input: Typed, field: string): Promise<string> {
    const asked = parsePerson(input, field)
    const jid = (await this.findPeople([asked])).get(asked)?.jid
    if (jid) return jid
    throw badRequest(
      'not_on_whatsapp',
      `${phoneOf(asked)} is not on WhatsApp`,
      'Check the number and its country code.',
    )
  }

  /**
   * The number that WhatsApp knows someone by whom a message only names. It is looked up only where it may differ,
   * and a look-up that is refused or fails does not stop the message.
   */
  async spellingOf(phone: string): Promise<string> {
    const { store, identities } = this.needs
    const asked = phoneJid(phone)
    if (hasTwoSpellings(phone)) {
      await this.findPeople([asked]).catch((error: unknown) => {
        if (!(error instanceof Refusal)) throw error
      })
    }
    return phoneOf(await identities.known(store.db, asked)) ?? phone
  }

  /** One result for each input. One that is no phone number gets its own error and spoils nothing for the rest. */
  async check(inputs: Typed[]): Promise<NumberCheck[]> {
    const parsed = inputs.map((input): { input: string; phone: string | null; error?: string } => {
      try {
        return { input: String(input), phone: parsePhone(input, 'The number') }
      } catch (error) {
        if (!(error instanceof Refusal)) throw error
        return { input: String(input), phone: null, error: error.message }
      }
    })
    const jids = parsed.flatMap(({ phone }) => (phone ? phoneJid(phone) : []))
    const found = await this.findPeople(jids, false)
    return parsed.map((entry) => {
      const answer = entry.phone ? found.get(phoneJid(entry.phone)) : undefined
      return { ...entry, jid: null, cached: false, ...answer, exists: answer ? answer.jid !== null : null }
    })
  }

  async #remembered(asked: string, trustChats: boolean): Promise<Found | undefined> {
    const { instanceId, store, identities } = this.needs
    const { db } = store
    if (!phoneOf(asked)) return { jid: await identities.canonical(db, asked), cached: true }
    if (asked === identities.own) return { jid: asked, cached: true }
    const heardAt = (await readChat(db, instanceId, asked))?.last_inbound_at
    if (heardAt && (trustChats || Date.now() - heardAt < FOUND_MS)) return { jid: asked, cached: true }
    const last = await identities.lastLookUp(db, asked)
    return last && isFresh(last) ? { jid: last.jid, cached: true } : undefined
  }

  async #lookUp(asked: string): Promise<Found> {
    // Asked for each: under a lock that has just begun, `verify` would take any number on trust.
    assertNoTimelock(this.needs.guard, 'looking up a number')
    try {
      return { jid: await this.needs.lookUps.verify(asked), cached: false }
    } catch (error) {
      if (error instanceof Refusal && error.code === 'not_on_whatsapp') return { jid: null, cached: false }
      throw error
    }
  }
}
