import { SECOND } from '../../platform/base/time.js'
import type { Tx } from '../../platform/db/store.js'
import { type ChatRow, hotChat, updateChat } from '../../records/archive/chats.js'
import type { Received } from '../../whatsapp/types.js'

/**
 * Every message of a direct chat repeats its disappearing timer, which is the only word of one that was set before the
 * link or by the contact's default. Gives the chat if its timer has changed.
 */
export async function learnTimer(
  tx: Tx,
  instanceId: string,
  chat: string,
  { content: { timer }, sentAt }: Received,
): Promise<ChatRow | undefined> {
  if (!timer) return undefined
  const before = await hotChat(tx, instanceId, chat)
  const setAt = Math.max(0, Math.min(timer.setAt ?? sentAt, Date.now()))
  // A message that was held up must not undo a later change. WhatsApp's times have whole seconds.
  if (setAt + SECOND <= (before?.timer_set_at ?? 0)) return undefined
  const changed = timer.seconds !== (before?.disappearing_seconds ?? 0)
  if (!changed && setAt <= (before?.timer_set_at ?? 0)) return undefined
  // Only a time that the phone has stated may later overrule one.
  const stated = timer.setAt ? { timer_set_at: setAt } : {}
  await updateChat(tx, instanceId, chat, { disappearing_seconds: timer.seconds, ...stated })
  return changed ? hotChat(tx, instanceId, chat) : undefined
}
