import { randomBytes } from 'node:crypto'
import { proto } from '@whiskeysockets/baileys'
import type { Network } from '../network.js'
import { groupEnvelope, jidOf } from '../protocol/messages/envelope.js'
import { node, seconds, stanzaId } from '../protocol/stanza.js'
import type { Account } from './account.js'
import { type Content, toMessage } from './content.js'
import type { SendOptions } from './outgoing.js'
import type { Phone } from './phone.js'

const META_AI = '867051314767696@bot'

export interface AiOptions extends SendOptions {
  /** The AI's JID: one that ends in `@bot`, which is the default, or a number from its ranges. */
  bot?: string
}

/** Writes to a broadcast list. Every reader's client gets the message, and so does the author's own. */
export function broadcast(
  network: Network,
  author: Phone,
  numbers: string[],
  content: Content,
  options: SendOptions,
): string {
  const message = toMessage(content, options)
  const readers = numbers.map((number) => network.phone(number)).filter((reader) => !reader.hasBlocked(author))
  const list = `${author.lid.slice(0, 10)}@broadcast`
  const devices = [...new Set([author, ...readers])].map((phone) => network.deviceOf(phone))
  const id = author.outgoing.send(devices, groupEnvelope(list, author, options.addressing ?? 'lid'), message, options)
  // As with a direct message, what a customer writes to an account is in no phone's inbox.
  for (const reader of network.accounts.has(author.number) ? readers : []) {
    const stanza = node('message', { id, to: list })
    reader.incoming.show(author, { chat: author.jid, source: 'phone', message, stanza })
  }
  return id
}

/** A message from WhatsApp itself, which has no LID. */
export function sendNotice(system: Phone, { device }: Account, content: Content, options: SendOptions): string {
  return system.outgoing.send([device], { from: system.jid, notify: 'WhatsApp' }, toMessage(content, options), options)
}

/** The client's copy of a question to an AI, and the answer. The answer is noise in the shape of a sealed one. */
export function askAi({ phone, device }: Account, text: string, options: AiOptions): string {
  const { bot = META_AI, addressing = 'lid' } = options
  const asker = jidOf(phone, addressing)
  const message = toMessage(text, { ...options, withSecret: true })
  const id = phone.outgoing.send([device], { from: asker, recipient: bot }, message, options)
  const sealed = proto.MessageSecretMessage.encode({ version: 1, encIv: randomBytes(12), encPayload: randomBytes(48) })
  device?.pending.post(
    node('message', { from: bot, id: stanzaId(), t: seconds(), type: 'text' }, [
      node('bot', { edit: 'full' }),
      node('meta', { target_id: id, target_sender_jid: asker }),
      node('enc', { v: 2, type: 'msmsg' }, sealed.finish()),
    ]),
  )
  return id
}
