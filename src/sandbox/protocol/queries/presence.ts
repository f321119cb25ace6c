import { type BinaryNode, getAllBinaryNodeChildren } from '@whiskeysockets/baileys'
import type { Phone } from '../../people/phone.js'
import type { Connection } from '../login/connection.js'
import type { Login } from '../login/login.js'
import { type Attributes, node, seconds } from '../stanza.js'

export interface Presence {
  /** Undefined for a bare `<presence/>`, which WhatsApp takes to mean available. */
  type: string | undefined
  at: number
}

export interface ChatState {
  state: 'composing' | 'recording' | 'paused'
  /** The number of the account that is typing. */
  from: string
  at: number
}

/** A logged-in socket as a watcher of others. It is told nothing unless it has said that it is available itself. */
interface Watcher {
  phone: Phone
  connection: Connection
  available: boolean
  /** The JID by which it asked for each phone. */
  subscriptions: Map<Phone, string>
}

/** Who is online, and who wants to know. None of it is held for a client that is away, or outlives its socket. */
export class PresenceBoard {
  readonly #watchers = new Map<Phone, Watcher>()
  readonly #audiences = new Map<Phone, Set<Watcher>>()
  readonly #states = new Map<Phone, { available: boolean; since: number }>()

  enter(phone: Phone, connection: Connection): void {
    const watcher: Watcher = { phone, connection, available: false, subscriptions: new Map() }
    this.#leave(this.#watchers.get(phone))
    this.#watchers.set(phone, watcher)
    void connection.closed.then(() => this.#leave(watcher))
  }

  subscriptionsOf(phone: Phone): Phone[] {
    return [...(this.#watchers.get(phone)?.subscriptions.keys() ?? [])]
  }

  subscribe(viewer: Phone, subject: Phone, jid: string): void {
    const watcher = this.#watchers.get(viewer)
    if (!watcher) return
    watcher.subscriptions.set(subject, jid)
    this.#audiences.set(subject, (this.#audiences.get(subject) ?? new Set<Watcher>()).add(watcher))
    this.#tell(watcher, subject)
  }

  /** What an account's client says about itself. */
  declare(phone: Phone, available: boolean): void {
    const watcher = this.#watchers.get(phone)
    if (!watcher || watcher.available === available) return
    watcher.available = available
    this.set(phone, available)
    for (const subject of watcher.subscriptions.keys()) this.#tell(watcher, subject)
  }

  set(phone: Phone, available: boolean, since: number = Date.now()): void {
    this.#states.set(phone, { available, since })
    for (const watcher of this.#audiences.get(phone) ?? []) this.#tell(watcher, phone)
  }

  showTyping(typist: Phone, reader: Phone, state: ChatState['state'], group?: string): void {
    const watcher = this.#watchers.get(reader)
    if (!watcher?.available || reader === typist || (!group && reader.hasBlocked(typist))) return
    const route: Attributes = group
      ? { from: group, participant: typist.lid }
      : { from: watcher.subscriptions.get(typist) ?? typist.lid }
    const activity = state === 'recording' ? node('composing', { media: 'audio' }) : node(state)
    watcher.connection.send(node('chatstate', route, [activity]))
  }

  #tell(watcher: Watcher, subject: Phone): void {
    if (!watcher.available || subject.hasBlocked(watcher.phone)) return
    const from = watcher.subscriptions.get(subject)
    const state = this.#states.get(subject)
    const showsLastSeen = subject.allows('last', watcher.phone)
    const showsOnline = showsLastSeen || subject.settings.privacy.get('online') === 'all'
    const last = showsLastSeen ? state && seconds(state.since) : 'deny'
    const attributes = state?.available && showsOnline ? { from } : { from, type: 'unavailable', last }
    watcher.connection.send(node('presence', attributes))
  }

  #leave(watcher: Watcher | undefined): void {
    if (!watcher || this.#watchers.get(watcher.phone) !== watcher) return
    this.#watchers.delete(watcher.phone)
    for (const subject of watcher.subscriptions.keys()) this.#audiences.get(subject)?.delete(watcher)
    if (watcher.available) this.set(watcher.phone, false)
  }
}

export function notePresence({ network, account }: Login, { attrs: { to, type } }: BinaryNode): void {
  if (to) {
    const subject = network.user(to)
    if (subject && type === 'subscribe') network.presence.subscribe(account.phone, subject, to)
  } else {
    network.record(account.presences, { type, at: Date.now() })
    network.presence.declare(account.phone, type !== 'unavailable')
  }
}

export function relayChatState({ network, account }: Login, stanza: BinaryNode): void {
  const [child] = getAllBinaryNodeChildren(stanza)
  if (child?.tag !== 'composing' && child?.tag !== 'paused') return
  const state = child.attrs.media === 'audio' ? 'recording' : child.tag
  const group = network.groups.get(stanza.attrs.to ?? '')
  for (const phone of group?.phones ?? [network.user(stanza.attrs.to)]) {
    if (!phone || phone === account.phone || (!group && phone.hasBlocked(account.phone))) continue
    network.record(phone.chatStates, { state, from: account.number, at: Date.now() })
    network.presence.showTyping(account.phone, phone, state, group?.jid)
  }
}
