import { createDecipheriv, createHash, hkdfSync } from 'node:crypto'
import { proto } from '@whiskeysockets/baileys'
import type { Content, EventAnswer } from '../types.js'
import { readContent, unwrap } from './content.js'

// Votes, event answers, comments and newer edits are encrypted a second time, under a secret of their target.
// Baileys #2342: it opens neither votes nor edits.

const { Message } = proto
const { EVENT_EDIT, MESSAGE_EDIT } = Message.SecretEncryptedMessage.SecretEncType
const TAG_BYTES = 16

interface Seal extends proto.Message.IPollEncValue {
  key: proto.IMessageKey | null | undefined
  /** Goes into the key. */
  label: string
  /** Whether the target's id and the writer are the cipher's additional data. */
  bound?: boolean
  read(plaintext: Buffer, target: Content | undefined): Content | undefined
}

export function readVote({ selectedOptions }: proto.Message.IPollVoteMessage, poll: Content | undefined): Content {
  const votes = (poll?.details.poll?.options ?? []).filter((option) => {
    const hash = createHash('sha256').update(option).digest()
    return selectedOptions?.some((picked) => hash.equals(picked))
  })
  return { type: 'vote', text: votes.join(', '), details: { votes } }
}

export function readEventAnswer({ response, extraGuestCount }: proto.Message.IEventResponseMessage): Content {
  const answer = ([undefined, 'going', 'not_going', 'maybe'] satisfies (EventAnswer | undefined)[])[response ?? 0]
  return { type: 'event_answer', text: answer ?? '', details: { answer, guests: extraGuestCount || undefined } }
}

function sealOf(message: proto.IMessage): Seal | undefined {
  const { pollUpdateMessage: vote, encEventResponseMessage: answer } = message
  const { secretEncryptedMessage: edit, encReactionMessage: reaction, encCommentMessage: comment } = message
  if (vote) {
    const read: Seal['read'] = (bytes, poll) => readVote(Message.PollVoteMessage.decode(bytes), poll)
    return { ...vote.vote, key: vote.pollCreationMessageKey, label: 'Poll Vote', bound: true, read }
  }
  if (answer) {
    const read: Seal['read'] = (bytes) => readEventAnswer(Message.EventResponseMessage.decode(bytes))
    const key = answer.eventCreationMessageKey
    return { ...answer, key, label: 'Event Response', bound: true, read }
  }
  if (reaction) {
    const read: Seal['read'] = (bytes) => readContent({ reactionMessage: Message.ReactionMessage.decode(bytes) })
    return { ...reaction, key: reaction.targetMessageKey, label: 'Enc Reaction', read }
  }
  const whole: Seal['read'] = (bytes) => readContent(Message.decode(bytes))
  if (comment) return { ...comment, key: comment.targetMessageKey, label: 'Enc Comment', read: whole }
  if (edit?.secretEncType !== MESSAGE_EDIT && edit?.secretEncType !== EVENT_EDIT) return undefined
  const label = edit.secretEncType === EVENT_EDIT ? 'Event Edit' : 'Message Edit'
  return { ...edit, key: edit.targetMessageKey, label, read: whole }
}

function decrypt({ key, label, bound, encIv, encPayload }: Seal, secret: Uint8Array, author: string, writer: string) {
  if (!encIv || !encPayload) throw new Error('nothing is sealed')
  const derived = hkdfSync('sha256', secret, '', `${key?.id}${author}${writer}${label}`, 32)
  const cipher = createDecipheriv('aes-256-gcm', Buffer.from(derived), encIv, { authTagLength: TAG_BYTES })
  if (bound) cipher.setAAD(Buffer.from(`${key?.id}\0${writer}`))
  cipher.setAuthTag(encPayload.subarray(-TAG_BYTES))
  return Buffer.concat([cipher.update(encPayload.subarray(0, -TAG_BYTES)), cipher.final()])
}

/**
 * The key holds the JIDs of the target's author and of the writer, by number or by LID as the writer's phone saw
 * fit, so each pair is tried. Undefined when none opens it; it never throws on what a sender can choose.
 */
export function unseal(
  raw: Buffer,
  targetRaw: Buffer,
  { authors, writers }: { authors: string[]; writers: string[] },
): Content | undefined {
  for (const author of authors) {
    for (const writer of writers) {
      try {
        const seal = sealOf(unwrap(Message.decode(raw)))
        const target = Message.decode(targetRaw)
        const secret = [target, unwrap(target)].map((layer) => layer.messageContextInfo?.messageSecret).find(Boolean)
        if (!seal || !secret) return undefined
        return seal.read(decrypt(seal, secret, author, writer), readContent(target))
      } catch {
        // Another pair's key, or not a valid message under any.
      }
    }
  }
  return undefined
}
