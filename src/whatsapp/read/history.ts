import { type BaileysEventMap, proto, toNumber, type WAMessage } from '@whiskeysockets/baileys'
import { userJid } from '../jid.js'
import { addressOf, received } from '../journal.js'
import type { ChatChange, Content, HistoryChunk, PastMessage } from '../types.js'
import { given, type Long } from './readers.js'
import { readEventAnswer, readVote } from './sealed.js'

export interface History extends Pick<BaileysEventMap['messaging-history.set'], 'chats' | 'contacts' | 'syncType'> {
  messages: Iterable<proto.IWebMessageInfo>
}

/** By `WebMessageInfo.Status`. */
const STATUSES = [undefined, undefined, 'sent', 'delivered', 'read', 'played'] as const

/** Phones give the end of a mute in seconds or in milliseconds, and -1 or the largest number for none. */
export function muteEnd(end: Long): number {
  const value = toNumber(end)
  if (value <= 0 || value > 1e14) return -1
  return value < 1e11 ? value * 1000 : value
}

/** A message, and the reactions, votes and answers that the phone has filed under it. */
function readPast(info: WAMessage, ownJid: string): PastMessage[] {
  const { key, message, messageSecret } = info
  if (!key.id || !message) return []
  const sentAt = toNumber(info.messageTimestamp) * 1000
  const address = addressOf({ ...key, participant: key.participant || info.participant }, ownJid)
  const envelope = { id: key.id, ...address, pushName: given(info.pushName), sentAt, receivedAt: sentAt }
  const withSecret = messageSecret?.length
    ? { messageContextInfo: { ...message.messageContextInfo, messageSecret } }
    : {}
  const [target] = received(envelope, { ...message, ...withSecret })
  if (!target) return []

  const filed = (by: proto.IMessageKey | null | undefined, ms: Long, content: Content): PastMessage[] => {
    if (!by?.id) return []
    const at = toNumber(ms) || sentAt
    const author = addressOf({ ...by, remoteJid: key.remoteJid }, ownJid)
    const details = { ...content.details, targetId: target.id }
    return [{ id: by.id, ...author, sentAt: at, receivedAt: at, content: { ...content, details } }]
  }
  return [
    { ...target, starred: given(info.starred), status: STATUSES[info.status ?? 0] },
    ...(info.reactions ?? []).flatMap(({ key, senderTimestampMs, text }) =>
      filed(key, senderTimestampMs, { type: 'reaction', text: text ?? '', details: {} }),
    ),
    ...(info.pollUpdates ?? []).flatMap(({ pollUpdateMessageKey, senderTimestampMs, vote }) =>
      filed(pollUpdateMessageKey, senderTimestampMs, readVote(vote ?? {}, target.content)),
    ),
    ...(info.eventResponses ?? []).flatMap(({ eventResponseMessageKey, timestampMs, eventResponseMessage }) =>
      filed(eventResponseMessageKey, timestampMs, readEventAnswer(eventResponseMessage ?? {})),
    ),
  ]
}

function* readAll(
  messages: History['messages'],
  ownJid: string,
  onError: (error: unknown) => void,
): Generator<PastMessage> {
  for (const info of messages) {
    try {
      yield* readPast(info as WAMessage, ownJid)
    } catch (error) {
      onError(error)
    }
  }
}

export function readHistory(history: History, ownJid: string, onError: (error: unknown) => void): HistoryChunk {
  const onDemand = history.syncType === proto.HistorySync.HistorySyncType.ON_DEMAND
  // Only what is set: a later chunk does not repeat a chat's state, and must not undo it.
  const chats = history.chats.map(
    (chat): ChatChange => ({
      jid: userJid(chat.id),
      [chat.id?.endsWith('@g.us') ? 'name' : 'savedName']: given(chat.name),
      archived: given(chat.archived),
      pinnedAt: given((chat.pinned ?? 0) * 1000),
      mutedUntil: toNumber(chat.muteEndTime) ? muteEnd(chat.muteEndTime) : undefined,
      unread: given(chat.unreadCount),
      markedUnread: given(chat.markedAsUnread),
      disappearingSeconds: given(chat.ephemeralExpiration),
    }),
  )
  const names = history.contacts
    .filter(({ notify, verifiedName }) => notify || verifiedName)
    .map(({ id, notify, verifiedName }) => ({ jid: userJid(id), name: given(notify), businessName: verifiedName }))
  return {
    onDemand,
    chats: onDemand ? [] : [...chats, ...names].filter(({ jid }) => jid),
    messages: readAll(history.messages, ownJid, onError),
  }
}
