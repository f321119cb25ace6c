import type { Core } from '../../fleet/core.js'
import type { Instance } from '../../fleet/instance/instance.js'
import { chatKind } from '../../platform/base/address.js'
import type { Tx } from '../../platform/db/store.js'
import { settle } from './annotations.js'
import { touchChat } from './chats.js'
import type { MessageRow } from './view.js'

/** Call when the server has taken a message of the gateway's, in the write that marks it sent. */
export async function archiveSent(tx: Tx, instance: Instance, core: Core, row: MessageRow): Promise<void> {
  if (row.target_id !== null) await settle(tx, instance, core, row)
  else if (chatKind(row.chat) !== 'status') await touchChat(tx, instance.id, row.chat, row.at, { answered: true })
}
