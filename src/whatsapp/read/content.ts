import { proto } from '@whiskeysockets/baileys'
import type { Content, MediaSource } from '../types.js'
import { annotationReaders } from './annotations.js'
import { basicReaders } from './basic.js'
import { commerceReaders } from './commerce.js'
import { withContext } from './context.js'
import { MESSAGE_FIELDS } from './fields.js'
import { interactiveReaders } from './interactive.js'
import { mediaReaders } from './media.js'
import { asPart, withRider } from './parts.js'
import { given, placeholder, type Readers, withDetails } from './readers.js'
import { richReaders } from './rich.js'

type Field = keyof proto.IMessage

/** What the values of different fields have in common. */
interface Body {
  message?: proto.IMessage | null
  targetMessageKey?: proto.IMessageKey | null
  contextInfo?: proto.IContextInfo | null
  hydratedHsm?: Body | null
  interactiveMessageTemplate?: Body | null
}

const READERS: Readers = {
  ...basicReaders,
  ...mediaReaders,
  ...interactiveReaders,
  ...richReaders,
  ...commerceReaders,
  ...annotationReaders,
}

/** Of wrappers, quotes and edits within one another. */
const MAX_DEPTH = 8

const unknown = (unknownType: string): Content => ({ type: 'unknown', text: '', details: { unknownType } })

/** A field whose value holds a whole message, called `message`. */
const holdsMessage = (field: Field): boolean => ['wrapper', 'part'].includes(MESSAGE_FIELDS[field].is)

const fieldsOf = (message: proto.IMessage): Field[] =>
  (Object.keys(message) as Field[]).filter((field) => message[field] && field in MESSAGE_FIELDS)

function contextOf(body: Body): proto.IContextInfo | null | undefined {
  const template = body.hydratedHsm ?? body
  return body.contextInfo ?? template.contextInfo ?? template.interactiveMessageTemplate?.contextInfo
}

function readProtocol(message: proto.Message.IProtocolMessage, depth: number): Content | undefined {
  const { REVOKE, MESSAGE_EDIT, STATUS_MENTION_MESSAGE } = proto.Message.ProtocolMessage.Type
  const targetId = message.key?.id
  if (!targetId) return undefined
  switch (message.type ?? REVOKE) {
    case REVOKE:
      return { type: 'delete', text: '', details: { targetId } }
    case MESSAGE_EDIT: {
      const edited = readContent(message.editedMessage ?? {}, depth + 1)
      const { mentions, groupMentions, mentionsAll, event, link } = edited?.details ?? {}
      const details = { targetId, mentions, groupMentions, mentionsAll, event, link }
      return { type: 'edit', text: edited?.text ?? '', details }
    }
    case STATUS_MENTION_MESSAGE:
      return { type: 'story_mention', text: '', details: { quotedId: targetId, quotedChat: 'status@broadcast' } }
    default:
      return undefined
  }
}

function readWrapped(field: Field, { message }: Body, depth: number): Content | undefined {
  const viewOnce = field.startsWith('viewOnce')
  if (!message) return viewOnce ? placeholder('view_once') : unknown(field)
  const inner = readContent(message, depth + 1)
  const decision = MESSAGE_FIELDS[field]
  if (inner && decision.is === 'part') return asPart(inner, decision.role)
  return inner && viewOnce ? withDetails(inner, { viewOnce }) : inner
}

function readField(message: proto.IMessage, field: Field, depth: number): Content | undefined {
  const body = message[field] as Body
  if (field === 'protocolMessage') return readProtocol(message.protocolMessage ?? {}, depth)
  if (holdsMessage(field)) return readWrapped(field, body, depth)
  if (field === 'commentMessage') {
    const comment = readWrapped(field, body, depth)
    return comment && withDetails(comment, { quotedId: given(body.targetMessageKey?.id) })
  }
  const content = READERS[field]?.(body as never) ?? unknown(field)
  return withContext(content, contextOf(body), (quoted) => readContent(quoted, depth + 1))
}

export const mediaSourceOf = (raw: Buffer): MediaSource | undefined => readContent(proto.Message.decode(raw))?.media

/** The message inside all of its wrappers. */
export function unwrap(message: proto.IMessage, depth = 0): proto.IMessage {
  const wrapper = fieldsOf(message).find(holdsMessage)
  const inner = wrapper && (message[wrapper] as Body).message
  return inner && depth < MAX_DEPTH ? unwrap(inner, depth + 1) : message
}

/** What a message says, from inside any wrappers. Undefined when it says nothing to a person. */
export function readContent(message: proto.IMessage, depth = 0): Content | undefined {
  const fields = fieldsOf(message).filter((field) => field !== 'messageContextInfo')
  // With no field at all, the kind is newer than our protobuf definitions.
  if (!fields.length) return withRider(unknown('unrecognised'), message)
  const said = fields.filter((field) => MESSAGE_FIELDS[field].is !== 'housekeeping')
  if (said[0] && depth > MAX_DEPTH) return unknown(said[0])

  const readings = said.flatMap((field) => readField(message, field, depth) ?? [])
  const best = readings.find(({ type }) => type !== 'unknown' && type !== 'placeholder') ?? readings[0]
  return best && withRider(best, message)
}
