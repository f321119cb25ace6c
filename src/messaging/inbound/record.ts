import { instancePayload } from '../../delivery/webhooks/instance-payload.js'
import type { Core } from '../../fleet/core.js'
import type { Instance } from '../../fleet/instance/instance.js'
import { chatKind, isAutomated, isLid, shown } from '../../platform/base/address.js'
import type { Tx } from '../../platform/db/store.js'
import { announce, settle, settleEarly } from '../../records/archive/annotations.js'
import { countInbound, countOutbound, touchChat, updateChat } from '../../records/archive/chats.js'
import { readGroupRow } from '../../records/archive/groups.js'
import { insertMessage, MESSAGE_COLUMNS, messagesById, type NewMessage } from '../../records/archive/messages.js'
import { releaseFiles } from '../../records/archive/removal.js'
import { type MessageRow, type MessageView, messageView, messageViews } from '../../records/archive/view.js'
import type { Received } from '../../whatsapp/types.js'
import { optOutCommand, setOptOut } from '../antiban/opt-out.js'
import { readNumberedAnswer } from '../outbound/numbered-menu.js'
import { rowOf } from './row.js'

async function findCopy(
  tx: Tx,
  instance: Instance,
  message: Received,
  { id, chat, sender }: NewMessage,
): Promise<MessageRow | undefined> {
  for (const row of await messagesById(tx.db, instance.id, id)) {
    if ((row.direction === 'outbound') !== message.fromMe) continue
    if (message.fromMe) return row
    const known = await instance.identities.canonical(tx.db, row.sender)
    if (known === sender && row.chat === chat) return row
    // Once by number and once by a LID that has not been tied to it: the text has to tell.
    const sameText =
      row.text === message.content.text || row.type === 'placeholder' || message.content.type === 'placeholder'
    if (isLid(known) !== isLid(sender) && chatKind(row.chat) === chatKind(chat) && sameText) return row
  }
  return undefined
}

/** Archives a message and sets off all that follows from it. A second copy of the message changes nothing. */
export async function recordMessage(
  tx: Tx,
  instance: Instance,
  core: Core,
  message: Received,
  mediaId: string | null,
): Promise<void> {
  const values = await rowOf(tx.db, instance, message)
  const copy = await findCopy(tx, instance, message, values)
  if (copy && (copy.type !== 'placeholder' || copy.deleted_at || message.content.type === 'placeholder')) {
    // The copy of a deleted message has fetched its file again.
    if (copy.deleted_at) await releaseFiles(tx, core, [{ ...copy, media_id: mediaId }])
    return
  }
  // The real message has come after its placeholder, and takes its place.
  if (copy) await tx.db.deleteFrom('messages').where('seq', '=', copy.seq).execute()

  const content = message.fromMe ? undefined : await readNumberedAnswer(tx, instance.id, values.chat, message.content)
  const picked = content && content !== message.content && { ...content, details: JSON.stringify(content.details) }
  const { type, text, details } = picked || values
  const inserted = await insertMessage(tx, {
    ...values,
    type,
    text,
    details,
    media_id: mediaId,
    topics: instance.topics.of(text),
  })
  if (inserted.target_id !== null) {
    // No turn in the conversation, so no bot is asked to answer it.
    const note = await settle(tx, instance, core, inserted)
    return note && announce(tx, instance, core, note)
  }

  const early = await settleEarly(tx, instance, core, inserted)
  const row = early?.row ?? inserted
  const [annotated] = early ? await messageViews(tx.db, instance, core, [row]) : []
  const view = annotated ?? (await messageView(tx.db, instance, core, row))
  const kind = chatKind(row.chat)
  if (isAutomated(row.chat) || isAutomated(row.sender)) {
    // Kept for the owner to read. Whatever is told of it might answer it.
    if (kind !== 'status') await touchChat(tx, instance.id, row.chat, row.at)
  } else if (kind === 'status') {
    if (!row.deleted_at) await instance.announcer.emit(tx, 'story.posted', view, row.chat)
  } else if ((kind !== 'direct' && kind !== 'group') || row.deleted_at || row.type === 'album') {
    // An album only announces its pictures, which follow as messages of their own.
    await touchChat(tx, instance.id, row.chat, row.at)
  } else if (message.fromMe) {
    await recordOwn(tx, instance, core, row, view)
  } else {
    if (!copy) await core.usage.countReceived(tx, instance.owner)
    const name = (kind === 'direct' && row.sender_name) || undefined
    await countInbound(tx, instance.id, row.chat, { address: message.chat, name, at: row.at, unread: copy ? 0 : 1 })
    await recordInbound(tx, instance, core, message, row, view)
  }
  if (kind === 'group') await noteGroup(tx, instance, row)
  for (const note of early?.opened ?? []) await announce(tx, instance, core, note)
}

async function noteGroup(tx: Tx, instance: Instance, row: MessageRow): Promise<void> {
  const { chat, sender, sender_name: name, direction } = row
  if (name && direction === 'inbound') await updateChat(tx, instance.id, sender, { name })
  if (!(await readGroupRow(tx.db, instance.id, chat))) tx.afterCommit(() => void instance.arrivals.lookUpGroup(chat))
}

async function recordOwn(
  tx: Tx,
  instance: Instance,
  core: Core,
  { chat, at }: MessageRow,
  view: MessageView,
): Promise<void> {
  await countOutbound(tx, instance.id, chat, at)
  await touchChat(tx, instance.id, chat, at, { answered: true })
  await instance.announcer.emit(tx, 'message.sent', view, chat)
  if (chat !== instance.ownJid) await instance.handoff.ownerWrote(tx, chat, view.text)
}

async function recordInbound(
  tx: Tx,
  instance: Instance,
  core: Core,
  message: Received,
  row: MessageRow,
  view: MessageView,
): Promise<void> {
  const { chat, sender } = row
  const { settings, outbox } = instance
  const direct = chatKind(chat) === 'direct'
  await instance.queue.release(tx, chat)
  const humanMode = await instance.handoff.isActive(tx.db, chat)
  await instance.announcer.emit(tx, 'message.received', { ...view, humanMode }, chat)

  const command = direct && optOutCommand(settings.antiBan, view.text)
  if (command && (await setOptOut(tx, instance.id, chat, command === 'stop', 'keyword'))) {
    await instance.announcer.emit(
      tx,
      'opt_out.changed',
      { chatJid: chat, optedOut: command === 'stop', source: 'keyword' },
      chat,
    )
  }

  const wanted = (direct || settings.forwardGroups) && (!humanMode || settings.handoff.forwardInHandoff)
  if (wanted && instance.endpoints.find('instance')) {
    const answers = { id: message.id, chat: message.chat, sender: message.sender, fromMe: false }
    await outbox.add(tx, {
      endpoint: 'instance',
      chat,
      event: 'message',
      payload: instancePayload({ instanceId: instance.id, ownJid: instance.ownJid }, view, { sender, humanMode }),
      replyTo: humanMode ? undefined : { answers, receivedAt: message.receivedAt },
    })
  }
  tx.afterCommit(() => {
    core.metrics.message('inbound')
    instance.activity.add('info', `Received ${view.type} from ${shown(sender)}`)
  })
}

/** Reports a file that arrived after its message. One that was in time has no message yet, and goes out with it. */
export async function announceMedia(tx: Tx, instance: Instance, core: Core, mediaId: string): Promise<void> {
  for (const row of await tx.db
    .selectFrom('messages')
    .select(MESSAGE_COLUMNS)
    .where('media_id', '=', mediaId)
    .execute()) {
    const { mediaUrl } = await messageView(tx.db, instance, core, row)
    if (mediaUrl)
      await instance.announcer.emit(tx, 'media.stored', { messageId: row.id, chatJid: row.chat, mediaUrl }, row.chat)
  }
}
