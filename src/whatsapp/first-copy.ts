import { setImmediate as breathe } from 'node:timers/promises'
import {
  type BinaryNode,
  encodeSignedDeviceIdentity,
  encodeWAMessage,
  type GroupMetadata,
  isHostedLidUser,
  isHostedPnUser,
  jidDecode,
  normalizeMessageContent,
  proto,
  type WASocket,
} from '@whiskeysockets/baileys'
import {
  getMessageReportingToken,
  shouldIncludeReportingToken,
} from '@whiskeysockets/baileys/lib/Utils/reporting-utils.js'
import { chatKind } from '../platform/base/address.js'
import { within } from '../platform/base/time.js'
import { type AddressForm, addressOf, findPeople, formOf, ownAddresses, type Person } from './addressing.js'
import { type DeviceLists, deviceId, hashOfDevices } from './devices/lists.js'
import { readKeyHolders, senderKeyOwner, storeKeyHolders } from './devices/sender-key.js'
import { withSessions } from './devices/sessions.js'
import { onItsOwnServer } from './fixes/hosted-neighbours.js'
import { userJid } from './jid.js'
import { PrivacyTokens } from './privacy-tokens.js'
import { envelopeOf } from './write/stanza.js'

const HOSTED_DEVICE = 99

export interface Letter {
  id: string
  to: string
  message: proto.IMessage
  /** Whether this id may have been on the wire before. */
  again: boolean
  /** Who gets a story. */
  audience?: string[]
}

/** A stanza that is ready for the wire. */
export interface FirstCopy {
  stanza: BinaryNode
  /** Set when the people that it goes to could have been addressed in the other form too. */
  form?: AddressForm
  /** To be called once WhatsApp has taken it. */
  onAccepted?(): Promise<void>
  /** To be called when the ack has the server's own hash of the devices. Gives a stanza for any that were left out. */
  catchUp?(phash: string): Promise<BinaryNode | undefined>
}

export interface FirstCopyOptions {
  lists: DeviceLists
  group(jid: string): Promise<GroupMetadata>
  /** How long to wait for each answer that a stanza needs. */
  prepareMs: number
  /** Told of the devices that get no ciphertext for lack of keys. */
  onSkipped(devices: string[]): void
}

/** WhatsApp has left a query unanswered, which says nothing against the message. */
export class NoAnswerError extends Error {}

interface Parts {
  to: string
  /** The account, in the stanza's address form. */
  sender: string
  attrs?: BinaryNode['attrs']
  /** A `to` node for each device that gets a ciphertext of its own. */
  participants: BinaryNode[]
  shared?: BinaryNode
  tokens?: BinaryNode[]
}

interface Ciphertexts {
  participants: BinaryNode[]
  /** The devices that got none because WhatsApp withheld their keys, and may give them at another try. */
  withheld: string[]
}

/** A phone that is left out of a direct message or a story never learns of it, and so cannot ask for it. */
function assertNoPhoneAmong(withheld: string[]): void {
  const phone = withheld.find((jid) => deviceId(jid) === 0)
  if (phone) throw new Error(`WhatsApp gave no keys for the phone of ${phone}`)
}

const isHosted = (jid: string): boolean =>
  Boolean(isHostedLidUser(jid) || isHostedPnUser(jid)) || jid.includes(`:${HOSTED_DEVICE}@`)

const startsSession = ({ content }: BinaryNode): boolean =>
  Array.isArray(content) && content.some(({ attrs }) => attrs.type === 'pkmsg')

/**
 * Builds the stanza of a message for a contact, a group or a story's audience. Baileys' `relayMessage` would hold the
 * account's one lock through every query, miss the `mediatype` of wrapped messages, and not say when it has written.
 * Nothing here takes a lock while it waits for WhatsApp, and nothing here writes to the socket but queries.
 */
export class FirstCopies {
  readonly #tokens: PrivacyTokens

  constructor(
    private readonly socket: WASocket,
    private readonly options: FirstCopyOptions,
  ) {
    this.#tokens = new PrivacyTokens(socket)
  }

  /** `form` is a wish: a group has its own, and of some people only one address is known. */
  build(letter: Letter, form: AddressForm): Promise<FirstCopy> {
    if (chatKind(letter.to) === 'group') return this.#toGroup(letter)
    return letter.audience ? this.#toAudience(letter, letter.audience, form) : this.#toContact(letter, form)
  }

  async #toContact(letter: Letter, wish: AddressForm): Promise<FirstCopy> {
    const { socket } = this
    const { message } = letter
    const tokens = this.#tokens
    const own = ownAddresses(socket)
    const [person = {}] = await this.#answer(findPeople(socket, [letter.to]))
    const to = addressOf(person, own.lid ? wish : 'pn')
    const form = formOf(to)
    const sender = addressOf(own, form)
    const devices = await this.#devices([sender, to])
    const ownCopy = {
      deviceSentMessage: { destinationJid: to, message },
      messageContextInfo: message.messageContextInfo,
    }
    const { participants, withheld } = await this.#encrypt(devices, message, envelopeOf(message, to).enc, ownCopy)
    // A laptop may never be opened again. Only a business that is hosted may do without a phone.
    const reached = participants.map(({ attrs }) => attrs.jid ?? '')
    if (!reached.some((jid) => jid === to || (isHosted(jid) && jidDecode(jid)?.user === jidDecode(to)?.user))) {
      throw new Error("WhatsApp gave no keys for the recipient's phone")
    }
    assertNoPhoneAmong(withheld)
    const toOther = to !== sender
    const parts: Parts = {
      to,
      sender,
      attrs: form === 'lid' && person.pn ? { peer_recipient_pn: person.pn } : {},
      participants,
      tokens: toOther ? await tokens.nodesFor(person) : [],
    }
    // No archive has it, and a device may ask for it again.
    if (
      normalizeMessageContent(message)?.protocolMessage?.type === proto.Message.ProtocolMessage.Type.EPHEMERAL_SETTING
    ) {
      socket.messageRetryManager?.addRecentMessage(to, letter.id, message)
    }
    return {
      stanza: await this.#assemble(letter, parts),
      catchUp: async (phash) => {
        if (!(await this.options.lists.doubt(to, phash, [sender, to]))) return undefined
        const missed = (await this.#devices([sender, to])).filter((jid) => !devices.includes(jid))
        const { participants: late } = await this.#encrypt(missed, message, envelopeOf(message, to).enc, ownCopy)
        const attrs = { ...parts.attrs, device_fanout: 'false' }
        return late.length ? this.#assemble(letter, { ...parts, attrs, participants: late }) : undefined
      },
      form: person.lid && person.pn ? form : undefined,
      onAccepted: toOther && !message.protocolMessage ? () => tokens.issue(person) : undefined,
    }
  }

  async #toGroup(letter: Letter): Promise<FirstCopy> {
    const { to } = letter
    const { keys } = this.socket.authState
    const {
      participants: members,
      addressingMode = 'lid',
      ephemeralDuration,
    } = await this.#answer(this.options.group(to))
    const sender = addressOf(ownAddresses(this.socket), addressingMode)
    const thisDevice = senderKeyOwner(this.socket, addressingMode)
    const users = members.map(({ id }) => id)
    const devices = await this.#devices(users)
    // The lost copy may have been the one that carried our sender key to the members.
    const known = new Set(letter.again ? [] : await readKeyHolders(keys, to))
    const needy = devices.filter((jid) => !known.has(jid))
    // One member holds nobody up: a device without our key still gets the ciphertext, and asks for the message again.
    const { sealed } = await this.#seal(letter, thisDevice, needy)
    const others = devices.filter((jid) => userJid(jid) !== sender)
    const keyed = new Set(sealed.participants.flatMap(({ attrs }) => attrs.jid ?? []))
    if (others.length && !others.some((jid) => known.has(jid) || keyed.has(jid))) {
      throw new Error('WhatsApp gave no keys for any other member of the group')
    }
    const attrs = {
      addressing_mode: addressingMode,
      phash: hashOfDevices([...devices.filter((jid) => !isHosted(jid)), thisDevice]),
      ...(ephemeralDuration && { expiration: String(ephemeralDuration) }),
    }
    // Encoding a stanza with a key for each of many devices is work enough for one turn of the event loop.
    if (keyed.size) await breathe()
    return {
      stanza: await this.#assemble(letter, { to, sender, attrs, ...sealed }),
      catchUp: (phash) => this.options.lists.doubt(to, phash, users).then(() => undefined),
      // Only now do they have the key: a stanza that is refused gives it to nobody.
      async onAccepted() {
        if (keyed.size) await storeKeyHolders(keys, to, [...(await readKeyHolders(keys, to)), ...keyed])
      },
    }
  }

  async #toAudience(letter: Letter, audience: string[], wish: AddressForm): Promise<FirstCopy> {
    const own = ownAddresses(this.socket)
    const people = await this.#answer(findPeople(this.socket, audience))
    const form = own.lid ? wish : 'pn'
    const addresses = (each: Person[]): string[] => each.map((person) => addressOf(person, form))
    // The account's own phone shows a story only if it is in the list too.
    const devices = await this.#devices(addresses([...people, own]))
    const { sealed, withheld } = await this.#seal(letter, senderKeyOwner(this.socket), devices)
    assertNoPhoneAmong(withheld)
    const viewers = new Set(addresses(people))
    if (!sealed.participants.some(({ attrs }) => viewers.has(userJid(attrs.jid)))) {
      throw new Error('WhatsApp gave no keys for anyone in the audience')
    }
    return {
      stanza: await this.#assemble(letter, { to: letter.to, sender: addressOf(own, form), ...sealed }),
      form: people.some(({ lid, pn }) => lid && pn) ? form : undefined,
    }
  }

  /** Encrypts once under the account's sender key, and hands that key to these devices. */
  async #seal(
    { to, message }: Letter,
    meId: string,
    devices: string[],
  ): Promise<{ sealed: Pick<Parts, 'participants' | 'shared'>; withheld: string[] }> {
    const { enc } = envelopeOf(message, to)
    const { ciphertext, senderKeyDistributionMessage: key } = await this.socket.signalRepository.encryptGroupMessage({
      group: to,
      data: encodeWAMessage(message),
      meId,
    })
    const handOver = { senderKeyDistributionMessage: { groupId: to, axolotlSenderKeyDistributionMessage: key } }
    const takers = devices.filter((jid) => !isHosted(jid))
    const { participants, withheld } = await this.#encrypt(takers, handOver, enc)
    const shared = { tag: 'enc', attrs: { v: '2', type: 'skmsg', ...enc }, content: ciphertext }
    return { sealed: { participants, shared }, withheld }
  }

  /** Every device of these users but this one. */
  async #devices(users: string[]): Promise<string[]> {
    const { user } = this.socket
    const devices = await this.#answer(this.socket.getUSyncDevices([...new Set(users)], true, false))
    // Baileys passes over a user whose list WhatsApp failed to give, but everyone has a phone.
    const all = new Set([...devices.map(({ jid }) => onItsOwnServer(jid)), ...users])
    return [...all].filter((jid) => jid !== user?.id && jid !== user?.lid)
  }

  /** Leaves out only the devices for which WhatsApp gives no keys. The account's own get `ownCopy`, if there is one. */
  async #encrypt(
    devices: string[],
    message: proto.IMessage,
    enc: BinaryNode['attrs'],
    ownCopy?: proto.IMessage,
  ): Promise<Ciphertexts> {
    const { socket } = this
    const participants: BinaryNode[] = []
    const encrypting = withSessions(socket, devices, async (open) => {
      // Baileys drops a device that fails without a word, and throws only when all of them do.
      const encrypted = await socket.createParticipantNodes(open, message, enc, ownCopy).catch(() => undefined)
      const nodes = encrypted?.nodes ?? []
      participants.push(...nodes)
      const done = new Set(nodes.map(({ attrs }) => attrs.jid))
      return open.filter((jid) => !done.has(jid))
    })
    const withheld = await this.#answer(encrypting)
    const reached = new Set(participants.map(({ attrs }) => attrs.jid))
    const skipped = devices.filter((jid) => !reached.has(jid))
    if (skipped.length) this.options.onSkipped(skipped)
    return { withheld, participants }
  }

  async #assemble({ id, message }: Letter, parts: Parts): Promise<BinaryNode> {
    const { to, participants, shared, tokens = [] } = parts
    const { account } = this.socket.authState.creds
    const envelope = envelopeOf(message, to)
    const content: BinaryNode[] = participants.length ? [{ tag: 'participants', attrs: {}, content: participants }] : []
    if (shared) content.push(shared)
    if (account && participants.some(startsSession)) {
      content.push({ tag: 'device-identity', attrs: {}, content: encodeSignedDeviceIdentity(account, true) })
    }
    if (shouldIncludeReportingToken(message)) {
      // Only with `fromMe` unset does Baileys derive the token from both the sender and the chat, as whatsmeow does.
      const key = { id, remoteJid: to, participant: parts.sender }
      const reporting = await getMessageReportingToken(
        Buffer.from(proto.Message.encode(message).finish()),
        message,
        key,
      )
      if (reporting) content.push(reporting)
    }
    content.push(...tokens, ...envelope.nodes)
    return { tag: 'message', attrs: { id, to, ...envelope.attrs, ...parts.attrs }, content }
  }

  /** Baileys gives up on a query after a minute and then goes on as if the answer were empty, so this comes first. */
  async #answer<T>(asking: Promise<T>): Promise<T> {
    const answer = await within(this.options.prepareMs, asking)
    if (answer === undefined) throw new NoAnswerError('WhatsApp did not answer in time')
    return answer
  }
}
