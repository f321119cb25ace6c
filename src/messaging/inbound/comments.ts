import type { Db } from '../../platform/db/store.js'
import { messagesById, rawOf } from '../../records/archive/rows.js'
import type { Identities } from '../../records/contacts/identities.js'
import { unseal } from '../../whatsapp/read/sealed.js'
import type { Received } from '../../whatsapp/types.js'

/** A comment on a community's announcement stays a placeholder unless the archive has that announcement's secret. */
export async function openComment(
  db: Db,
  instanceId: string,
  identities: Identities,
  message: Received,
): Promise<Received> {
  const { missing, quotedId } = message.content.details
  if (missing !== 'phone_only' || !quotedId || !message.raw) return message
  const target = (await messagesById(db, instanceId, quotedId)).find(({ chat }) => chat === message.chat)
  const targetRaw = target && (await rawOf(db, target.seq))
  if (!targetRaw) return message
  const content = unseal(message.raw, targetRaw, {
    authors: await identities.aliases(db, target.sender),
    writers: await identities.aliases(db, message.sender),
  })
  return content ? { ...message, content: { ...content, details: { ...content.details, quotedId } } } : message
}
