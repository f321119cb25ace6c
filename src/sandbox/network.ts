import { createHash } from 'node:crypto'
import type { EventEmitter } from 'node:events'
import { jidDecode } from '@whiskeysockets/baileys'
import { SandboxError } from './errors.js'
import { Account } from './people/account.js'
import type { Channel } from './people/channel.js'
import type { Group } from './people/group.js'
import type { InboxEntry } from './people/inbox.js'
import type { LinkedDevice } from './people/linked-device.js'
import { Phone } from './people/phone.js'
import { Transcripts } from './people/transcript.js'
import type { Device } from './protocol/login/device.js'
import { PairingDesk } from './protocol/login/pairing.js'
import type { MediaHost } from './protocol/media/host.js'
import { PresenceBoard } from './protocol/queries/presence.js'
import { Referee, type Violation } from './rules/referee.js'

export interface SandboxEvents {
  /** A phone has decrypted a message from an account. Further copies of the same id do not fire it again. */
  received: [customer: Phone, entry: InboxEntry]
  /** A client sent something that the server could not make sense of, and its socket was cut. */
  clientError: [error: unknown]
  /** A client broke a rule of a strict sandbox. */
  violation: [violation: Violation]
}

/** Where a JID with a device part leads: to a phone, to its paired client, or to a device that the sandbox plays. */
export interface Endpoint {
  phone: Phone
  device?: Device
  linked?: LinkedDevice
}

const NUMBER = /^[1-9]\d{4,14}$/

/** Everyone and everything that the server knows, and how to find them by JID. */
export class Network {
  readonly media: MediaHost
  readonly recording: boolean
  /** Whether the server has WhatsApp's harsher habits, and checks what clients send. */
  readonly strict: boolean
  readonly referee: Referee
  readonly pairing = new PairingDesk()
  readonly accounts = new Map<string, Account>()
  readonly groups = new Map<string, Group>()
  readonly channels = new Map<string, Channel>()
  readonly presence = new PresenceBoard()
  readonly transcripts: Transcripts
  /** What WhatsApp's own notices come from. */
  readonly system: Phone
  readonly unregistered = new Set<string>()
  readonly aliases = new Map<string, string>()
  readonly lookups: string[] = []
  readonly #events: EventEmitter<SandboxEvents>
  readonly #phones = new Map<string, Phone>()
  readonly #phonesByLid = new Map<string, Phone>()

  constructor(events: EventEmitter<SandboxEvents>, media: MediaHost, recording: boolean, strict: boolean) {
    this.#events = events
    this.media = media
    this.recording = recording
    this.strict = strict
    this.referee = new Referee(strict, (violation) => queueMicrotask(() => events.emit('violation', violation)))
    if (strict) media.beStrict(this.referee)
    this.transcripts = new Transcripts(recording)
    this.system = new Phone(this, '0', lidOf('0'))
  }

  phone(input: string): Phone {
    const number = parseNumber(input)
    let phone = this.#phones.get(number)
    if (!phone) {
      phone = new Phone(this, number, lidOf(number))
      this.#phones.set(number, phone)
      this.#phonesByLid.set(phone.lid, phone)
    }
    return phone
  }

  account(input: string): Account {
    const phone = this.phone(input)
    let account = this.accounts.get(phone.number)
    if (!account) {
      account = new Account(this, phone)
      this.accounts.set(phone.number, account)
    }
    return account
  }

  group(jid: string): Group {
    const group = this.groups.get(jid)
    if (!group) throw new SandboxError('unknown_group', `There is no group ${jid}`)
    return group
  }

  groupsOf(phone: Phone): Group[] {
    return [...this.groups.values()].filter(({ phones }) => phones.has(phone))
  }

  /** The one spelling of a chat that a caller names by number or by group JID. */
  chatName(input: string): string {
    return input.endsWith('@g.us') ? this.group(input).jid : parseNumber(input)
  }

  /** The same for a chat that a client names by JID, if it leads anywhere. */
  chatNameOf(jid: string): string | undefined {
    return this.groups.get(jid)?.jid ?? this.user(jid)?.number
  }

  /** The phone with exactly this number, if the number is on WhatsApp. */
  registered(number: string): Phone | undefined {
    if (!NUMBER.test(number) || this.unregistered.has(number) || this.aliases.has(number)) return undefined
    return this.phone(number)
  }

  /** The phone of the user that a JID names, by number or by LID, whatever its device part. */
  user(jid: string | undefined): Phone | undefined {
    const { user, server } = jidDecode(jid?.replace(/@hosted$/, '@s.whatsapp.net').replace('@hosted.', '@')) ?? {}
    const number = server === 'lid' ? this.#phonesByLid.get(`${user}@lid`)?.number : user
    return number && (server === 'lid' || server === 's.whatsapp.net') ? this.registered(number) : undefined
  }

  endpoint(jid: string | undefined): Endpoint | undefined {
    const phone = this.user(jid)
    const deviceId = jidDecode(jid)?.device
    if (!phone || !deviceId) return phone && { phone }
    const linked = phone.deviceList.get(deviceId)
    if (linked) return { phone, linked }
    const device = this.deviceOf(phone)
    return device?.id === deviceId ? { phone, device } : undefined
  }

  deviceOf(phone: Phone): Device | undefined {
    return this.accounts.get(phone.number)?.device
  }

  /** Adds to a history that tests read, unless the sandbox keeps none. */
  record<T>(history: T[], entry: T): void {
    if (this.recording) history.push(entry)
  }

  /** Listeners run outside the stanza in hand, so that one that throws or sends cannot disturb it. */
  announce(phone: Phone, entry: InboxEntry): void {
    queueMicrotask(() => this.#events.emit('received', phone, entry))
  }
}

export function parseNumber(input: string): string {
  const number = input.replace(/^\+/, '')
  if (!NUMBER.test(number)) {
    throw new SandboxError(
      'invalid_number',
      `"${input}" is not a phone number: give 5 to 15 digits, country code first`,
    )
  }
  return number
}

/** Fifteen digits that say nothing about the number, yet are the same in every run. */
function lidOf(number: string): string {
  const digits = createHash('sha256').update(number).digest().readBigUInt64BE() % 10n ** 14n
  return `${10n ** 14n + digits}@lid`
}
