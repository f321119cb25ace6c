import type { Core } from '../../fleet/core.js'
import type { Instance } from '../../fleet/instance/instance.js'
import { isLid, shown } from '../../platform/base/address.js'
import type { Flag } from '../../platform/db/schema.js'
import type { Tx } from '../../platform/db/store.js'
import { advanceCall, startCall } from '../../records/archive/calls.js'
import { type ChatRow, readChat, updateChat } from '../../records/archive/chats.js'
import {
  leaveGroup,
  putMembers,
  readGroupRow,
  removeMembers,
  storeGroup,
  updateGroup,
} from '../../records/archive/groups.js'
import { linkLabel, storeLabel } from '../../records/archive/labels.js'
import { messagesById, starMessage } from '../../records/archive/messages.js'
import { chatState } from '../../records/archive/overview.js'
import { storePresence } from '../../records/contacts/presences.js'
import type { Change, ChatChange } from '../../whatsapp/types.js'

export type SmallChange = Exclude<Change, { type: 'history' }>

type Appliers = {
  [Type in SmallChange['type']]: (
    tx: Tx,
    instance: Instance,
    core: Core,
    change: Extract<Change, { type: Type }>,
  ) => Promise<void>
}

const flag = (on: boolean | undefined): Flag | undefined => (on === undefined ? undefined : on ? 1 : 0)

export const chatColumns = (change: ChatChange): Partial<ChatRow> => ({
  archived: flag(change.archived),
  pinned_at: change.pinnedAt,
  muted_until: change.mutedUntil,
  unread: change.unread,
  marked_unread: flag(change.markedUnread),
  disappearing_seconds: change.disappearingSeconds,
  blocked: flag(change.blocked),
  name: change.name,
  saved_name: change.savedName,
  business_name: change.businessName,
})

const named = async ({ db }: Tx, instance: Instance, jid: string | undefined): Promise<string | null> =>
  jid ? shown(await instance.identities.canonical(db, jid)) : null

const APPLIERS: Appliers = {
  async chat(tx, instance, core, { chat }) {
    const jid = await instance.identities.canonical(tx.db, chat.jid)
    const before = await readChat(tx.db, instance.id, jid)
    const values = Object.entries(chatColumns(chat)).filter(
      ([column, value]) => value !== undefined && (value || null) !== (before?.[column as keyof ChatRow] || null),
    )
    if (!values.length) return
    await updateChat(tx, instance.id, jid, Object.fromEntries(values))
    const after = await readChat(tx.db, instance.id, jid)
    if (after && !chat.businessName) await instance.announcer.emit(tx, 'chat.changed', chatState(after), jid)
  },

  async star(tx, instance, _core, { chat, id, fromMe, starred }) {
    const jid = await instance.identities.canonical(tx.db, chat)
    for (const row of await messagesById(tx.db, instance.id, id)) {
      if (row.chat === jid && (row.direction === 'outbound') === fromMe) await starMessage(tx, row.seq, starred)
    }
  },

  async group(tx, instance, core, { group, joined }) {
    await storeGroup(tx, instance, group)
    const data = { groupJid: group.jid, action: 'add' as const, members: [shown(instance.ownJid)], by: null }
    if (joined) await instance.announcer.emit(tx, 'group.members', data, group.jid)
  },

  async 'group-settings'(tx, instance, core, { jid, by, settings }) {
    await updateGroup(tx, instance, jid, settings)
    const changed = Object.entries(settings).flatMap(([name, value]) => (value === undefined ? [] : name))
    const data = { groupJid: jid, changed, by: await named(tx, instance, by) }
    await instance.announcer.emit(tx, 'group.changed', data, jid)
  },

  async members(tx, instance, core, { jid, by, action, members }) {
    const who = await Promise.all(members.map((member) => instance.identities.canonical(tx.db, member.jid)))
    const stored = await readGroupRow(tx.db, instance.id, jid)
    if (stored) await (action === 'remove' ? removeMembers : putMembers)(tx, instance, jid, members)
    const us = who.includes(instance.ownJid)
    if (us && action === 'remove') await leaveGroup(tx, instance, jid)
    else if (!stored || stored.left_at) tx.afterCommit(() => void instance.arrivals.lookUpGroup(jid))
    const data = { groupJid: jid, action, members: who.map(shown), by: await named(tx, instance, by) }
    await instance.announcer.emit(tx, 'group.members', data, jid)
  },

  async 'join-request'(tx, instance, core, { jid, from, action }) {
    const data = { groupJid: jid, from: (await named(tx, instance, from)) ?? '', action }
    await instance.announcer.emit(tx, 'group.join_request', data, jid)
  },

  async call(tx, instance, core, { call }) {
    if (call.step !== 'offer') return advanceCall(tx, instance, core, call)
    const { caller: lid, callerPhone: phone } = call
    if (phone && isLid(lid) && !lid.includes(':')) await instance.identities.learn(tx, { lid, phone })
    await startCall(tx, instance, core, call)
  },

  presence: storePresence,
  label: storeLabel,
  'label-link': linkLabel,
}

export const applyChange = (tx: Tx, instance: Instance, core: Core, change: SmallChange): Promise<void> =>
  APPLIERS[change.type](tx, instance, core, change as never)
