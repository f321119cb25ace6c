import { type ChatKind, chatKind, isAutomated, parseChat } from '../../platform/base/address.js'
import { badRequest, invalidField, required } from '../../platform/base/errors.js'
import { DAY } from '../../platform/base/time.js'
import type { SentBy } from '../../records/archive/view.js'
import type { Content, MessageRef } from '../../whatsapp/types.js'
import type { Attempt } from '../antiban/types.js'
import { type Draft, kindOf } from './kinds/index.js'
import { textOf } from './kinds/kind.js'
import { draftRaw } from './kinds/raw.js'
import type { Addressed, Priority, RawBody, ReactionBody, SendBody, SendType, Timed } from './send-body.js'

export type { Draft, Priority, ReactionBody, SendBody }

const MAX_SCHEDULE_DAYS = 366

/** Stored with a queued send, so a released shape must stay readable. */
export interface SendRequest {
  draft: Draft
  typingSimulation?: boolean
  delayEnabled?: boolean
  contactName?: string
  priority?: Priority
  /** The inbound message that a webhook's reply answers. */
  answers?: MessageRef
  /** Who gets a story. */
  audience?: string[]
  /** The stored copy of a file that came in the request itself. */
  mediaId?: string
  sentBy?: SentBy
  /** It silences the bot, as a message from the phone does. */
  takesOver?: boolean
}

export interface Schedule {
  /** A time that has passed, such as 0, means at once. */
  sendAt: number
  expiresAt: number | null
}

/** A send from the API, checked. */
export interface Order {
  to: string
  request: SendRequest
  /** Absent for a send that the caller waits for. */
  schedule?: Schedule
  /** The text that was given with a kind that has no caption. It follows as a message of its own. */
  beside?: Draft
}

/** For what a person does with one tap. */
export const UNTYPED = { typingSimulation: false, delayEnabled: false }

/** The fields that tell the kind when `messageType` is left out, the first that is given deciding. */
const IMPLYING: [keyof SendBody, SendType][] = [
  ['buttons', 'buttons'],
  ['sections', 'list'],
  ['cards', 'carousel'],
  ['poll', 'poll'],
  ['event', 'event'],
  ['product', 'product'],
  ['invite', 'group_invite'],
  ['contactCards', 'contact'],
]

const VIEWABLE_ONCE: SendType[] = ['image', 'video', 'audio']

/** Refuses a chat that a kind of message cannot go to. */
export function assertReachable(chat: string, type: Draft['type']): void {
  if (isAutomated(chat)) {
    throw badRequest('unsupported_recipient', `${chat} is WhatsApp itself or one of its AIs`, 'Send to a customer.')
  }
  const refusals: Partial<Record<ChatKind, [string, string]>> = {
    broadcast: [
      'A broadcast list cannot be sent to: the phone makes the copy for each recipient, and Baileys does not',
      'Send to each recipient, who then passes the anti-ban rules and the opt-out list.',
    ],
    status: [`A ${type} message cannot be sent to status@broadcast here`, 'Post a story with POST .../stories.'],
    channel: [`A ${type} message cannot be sent to a channel`, 'A channel takes text, files and raw messages.'],
  }
  const refusal = refusals[chatKind(chat)]
  const toChannel = chatKind(chat) === 'channel' && kindOf(type).toChannels
  if (refusal && !toChannel) throw badRequest('unsupported_recipient', ...refusal)
}

export function readRecipient(body: Addressed, type: Draft['type'] = 'text'): string {
  const chat = parseChat(required(body.to || body.to_phone, 'to'), body.to ? 'to' : 'to_phone')
  assertReachable(chat, type)
  return chat
}

/** Contacts, each once. */
export function readPeople(people: (string | number)[], field: string): string[] {
  const jids = people.map((person, at) => {
    const jid = parseChat(person, `${field}[${at}]`)
    if (chatKind(jid) !== 'direct') throw invalidField(`${field}[${at}]`, 'must be a phone number or a contact')
    return jid
  })
  return [...new Set(jids)]
}

export function readSchedule({ queue, sendAt, expiresAt }: Timed): Schedule | undefined {
  if (!queue && !sendAt) {
    if (expiresAt) throw invalidField('expiresAt', 'applies to queued messages only: add queue or sendAt')
    return undefined
  }
  const time = (text: string, field: string): number => {
    const at = Date.parse(text)
    if (Number.isNaN(at)) throw invalidField(field, 'must be a time such as 2026-01-31T09:00:00Z')
    return at
  }
  const now = Date.now()
  const schedule = {
    sendAt: sendAt ? time(sendAt, 'sendAt') : 0,
    expiresAt: expiresAt ? time(expiresAt, 'expiresAt') : null,
  }
  if (schedule.sendAt > now + MAX_SCHEDULE_DAYS * DAY)
    throw invalidField('sendAt', `must be within ${MAX_SCHEDULE_DAYS} days`)
  if (schedule.expiresAt !== null && schedule.expiresAt <= Math.max(schedule.sendAt, now))
    throw invalidField('expiresAt', 'must be in the future, and after sendAt')
  return schedule
}

const typeOf = (body: SendBody): SendType =>
  body.messageType ?? IMPLYING.find(([field]) => [body[field] ?? []].flat().length)?.[1] ?? 'text'

export function readDraft(body: SendBody): Draft {
  const messageType = typeOf(body)
  if (!body.messageType && messageType === 'text' && (body.mediaUrl || body.mediaBase64)) {
    const field = body.mediaUrl ? 'mediaUrl' : 'mediaBase64'
    throw invalidField('messageType', `is required with ${field}: image, video, audio or document`)
  }
  if (body.viewOnce && (!VIEWABLE_ONCE.includes(messageType) || (messageType === 'audio' && body.ptt === false))) {
    throw invalidField('viewOnce', 'applies to an image, a video or a voice note only')
  }
  const draft = required(kindOf(messageType).read?.({ ...body, messageType }), 'messageType')
  const mentions = body.mentions?.length ? readPeople(body.mentions, 'mentions') : undefined
  return { ...draft, quotedId: body.quotedId || undefined, mentions }
}

/** The text of a body whose kind cannot carry one. */
export function readBeside(body: SendBody): Draft | undefined {
  if (!kindOf(typeOf(body)).captionless || !textOf(body).trim()) return undefined
  const { linkPreview, mentions } = body
  return readDraft({ messageType: 'text', message: textOf(body), linkPreview, mentions })
}

function assertFitsChannel(to: string, body: Pick<SendBody, 'quotedId' | 'viewOnce'>): void {
  const field = (['quotedId', 'viewOnce'] as const).find((each) => body[each])
  if (field && chatKind(to) === 'channel') throw invalidField(field, 'does not apply to a channel post')
}

export function readSend(body: SendBody): Order {
  const to = readRecipient(body, typeOf(body))
  assertFitsChannel(to, body)
  const { typingSimulation, delayEnabled, priority } = body
  const contactName = (!body.skipContactSave && body.contactName?.trim()) || undefined
  const beside = readBeside(body)
  const draft = readDraft(beside ? { ...body, mentions: undefined } : body)
  const request = { draft, typingSimulation, delayEnabled, contactName, priority }
  return { to, request, schedule: readSchedule(body), beside }
}

export function readRaw(body: RawBody): Order {
  const to = readRecipient(body, 'raw')
  assertFitsChannel(to, body)
  const { typingSimulation, delayEnabled, priority } = body
  const draft = { ...draftRaw(body.message), quotedId: body.quotedId || undefined }
  return { to, request: { draft, typingSimulation, delayEnabled, priority }, schedule: readSchedule(body) }
}

export const readReaction = (body: ReactionBody): Order => ({
  to: readRecipient(body, 'reaction'),
  request: {
    draft: { type: 'reaction', text: body.emoji ?? '', targetId: body.messageId, fromMe: body.fromMe },
    priority: body.priority,
  },
})

/** A draft as the archive shows it. */
export function contentOf(draft: Draft): Content {
  const { quotedId, mentions, albumId } = draft
  const content = kindOf(draft.type).show(draft)
  return { ...content, details: { ...content.details, quotedId, mentions, albumId } }
}

/** A message on its way to a chat, and who asked for it. */
export interface Send {
  chat: string
  origin: Attempt['origin']
  request: SendRequest
}
