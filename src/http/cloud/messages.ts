import { lidOfUser, storedId } from '../../delivery/cloud-api/ids.js'
import { type Order, readDraft, readReaction, readSend } from '../../messaging/outbound/draft.js'
import { invalidField, required } from '../../platform/base/errors.js'
import type { Templates } from '../../records/templates/templates.js'
import type { Schemas } from '../binding.js'
import { notServed } from './errors.js'
import { behind, filePart, isFileKind, locationPart, type Part } from './parts.js'
import { filledIn } from './templates.js'

type Message = Schemas['CloudMessage']

const AT_ONCE = { sendAt: 0, expiresAt: null }

function recipientOf({ to, recipient, recipient_type = 'individual' }: Message): string {
  if (recipient_type !== 'individual') throw notServed(`the recipient_type ${recipient_type}`)
  const given = String(required(to || recipient, 'to'))
  if (!/^[A-Z]{2}\./.test(given)) return given
  const lid = lidOfUser(given)
  if (lid) return lid
  throw invalidField('recipient', 'is not a user id that this gateway has given')
}

function controlsOf({ type, action = {} }: NonNullable<Message['interactive']>): Part {
  if (type === 'list') return { messageType: 'list', buttonText: action.button, sections: action.sections }
  if (type === 'button') {
    const buttons = action.buttons?.map(({ reply }) => ({ id: reply.id, text: reply.title }))
    return { messageType: 'buttons', buttons }
  }
  if (type !== 'cta_url') throw notServed(`interactive messages of the type ${type}`)
  const { display_text, url } = action.parameters ?? {}
  const field = 'interactive.action.parameters'
  return {
    messageType: 'buttons',
    buttons: [{ text: required(display_text, `${field}.display_text`), url: required(url, `${field}.url`) }],
  }
}

function interactiveParts(interactive: NonNullable<Message['interactive']>): Part[] {
  const { header, body, footer } = interactive
  const main = {
    ...controlsOf(interactive),
    message: required(body?.text, 'interactive.body.text'),
    title: header?.text,
    footer: footer?.text,
  }
  const kind = header?.type
  return behind(kind && kind !== 'text' ? filePart(kind, header[kind], `interactive.header.${kind}`) : undefined, main)
}

function contactsPart(contacts: NonNullable<Message['contacts']>): Part {
  const contactCards = contacts.map(({ name, phones: [first] = [] }, at) => ({
    displayName: name.formatted_name,
    phoneNumber: required(first?.wa_id || first?.phone, `contacts[${at}].phones[0].phone`),
  }))
  return { messageType: 'contact', contactCards }
}

async function partsOf(message: Message, templates: Templates): Promise<Part[]> {
  const { type = 'text' } = message
  if (isFileKind(type)) return [filePart(type, message[type], type)]
  switch (type) {
    case 'text': {
      const { body, preview_url = false } = required(message.text, type)
      return [{ messageType: 'text', message: body, linkPreview: preview_url }]
    }
    case 'location':
      return [locationPart(message.location, type)]
    case 'contacts':
      return [contactsPart(required(message.contacts, type))]
    case 'interactive':
      return interactiveParts(required(message.interactive, type))
    case 'template': {
      const { name, language, components = [] } = required(message.template, type)
      return filledIn(await templates.require(name, language.code), components)
    }
    default:
      throw notServed(`messages of the type ${type}`)
  }
}

/** Always a queued order: these clients have no idempotency key, and expect refusals as statuses. */
export async function readCloudMessage(
  message: Message,
  templates: Templates,
  urlOf: (mediaId: string) => Promise<string>,
): Promise<Order> {
  const to = recipientOf(message)
  if (message.type === 'reaction') {
    const { message_id, emoji } = required(message.reaction, 'reaction')
    return { ...readReaction({ to, messageId: storedId(message_id), emoji }), schedule: AT_ONCE }
  }
  const [{ mediaId, ...first } = {}, second] = await partsOf(message, templates)
  const mediaUrl = mediaId ? await urlOf(mediaId) : first.mediaUrl
  const quotedId = message.context?.message_id && storedId(message.context.message_id)
  const order = readSend({ ...first, to, mediaUrl, quotedId, queue: true })
  return second ? { ...order, beside: readDraft(second) } : order
}
