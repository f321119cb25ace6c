import type { Announcer } from '../../delivery/events/announcer.js'
import { isLid, shown } from '../../platform/base/address.js'
import type { Flag } from '../../platform/db/schema.js'
import type { Store, Tx } from '../../platform/db/store.js'
import type { Calls } from '../../records/archive/calls.js'
import { type ChatRow, readChat, updateChat } from '../../records/archive/chats.js'
import type { Groups } from '../../records/archive/groups.js'
import { readGroupRow } from '../../records/archive/groups.js'
import { linkLabel, storeLabel } from '../../records/archive/labels.js'
import { starMessage } from '../../records/archive/messages.js'
import { chatState } from '../../records/archive/overview.js'
import { messagesById } from '../../records/archive/rows.js'
import type { Identities } from '../../records/contacts/identities.js'
import type { ChatMerger } from '../../records/contacts/merger.js'
import type { Presences } from '../../records/contacts/presences.js'
import type { Change, ChatChange } from '../../whatsapp/types.js'

export type SmallChange = Exclude<Change, { type: 'history' }>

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

type Of<Type extends SmallChange['type']> = Extract<Change, { type: Type }>

interface ChangeApplierNeeds {
  instanceId: string
  store: Store
  identities: Identities
  groups: Groups
  calls: Calls
  presences: Presences
  announcer: Announcer
  merger: ChatMerger
  /** A group has turned up whose members are not stored. */
  onUnknownGroup: (jid: string) => void
}

/** Stores a change to the account's chats, groups, calls or labels, and announces it. */
export class ChangeApplier {
  constructor(private readonly needs: ChangeApplierNeeds) {}

  /** In a commit of its own. Actions come this way too, since WhatsApp does not echo ours. */
  record(change: SmallChange): Promise<void> {
    return this.needs.store.write((tx) => this.#apply(tx, change))
  }

  /** For what the gateway notes of a chat without announcing it. */
  amendChat(jid: string, values: Partial<ChatRow>): Promise<void> {
    const { store, instanceId, identities } = this.needs
    return store.write(async (tx) => updateChat(tx, instanceId, await identities.canonical(tx.db, jid), values))
  }

  async #apply(tx: Tx, change: SmallChange): Promise<void> {
    switch (change.type) {
      case 'chat':
        return this.#chat(tx, change)
      case 'star':
        return this.#star(tx, change)
      case 'group':
        return this.#group(tx, change)
      case 'group-settings':
        return this.#groupSettings(tx, change)
      case 'members':
        return this.#members(tx, change)
      case 'join-request':
        return this.#joinRequest(tx, change)
      case 'call':
        return this.#call(tx, change)
      case 'presence':
        return this.#presence(tx, change)
      case 'label':
        return storeLabel(tx, this.needs.instanceId, change)
      default:
        return this.#labelLink(tx, change)
    }
  }

  async #chat(tx: Tx, { chat }: Of<'chat'>): Promise<void> {
    const { instanceId, identities, announcer } = this.needs
    const jid = await identities.canonical(tx.db, chat.jid)
    const before = await readChat(tx.db, instanceId, jid)
    const values = Object.entries(chatColumns(chat)).filter(
      ([column, value]) => value !== undefined && (value || null) !== (before?.[column as keyof ChatRow] || null),
    )
    if (chat.disappearingSeconds !== undefined) {
      await updateChat(tx, instanceId, jid, { timer_set_at: Math.min(chat.timerSetAt ?? Date.now(), Date.now()) })
    }
    if (!values.length) return
    await updateChat(tx, instanceId, jid, Object.fromEntries(values))
    const after = await readChat(tx.db, instanceId, jid)
    if (after && !chat.businessName) await announcer.emit(tx, 'chat.changed', chatState(after), jid)
  }

  async #star(tx: Tx, { chat, id, fromMe, starred }: Of<'star'>): Promise<void> {
    const jid = await this.needs.identities.canonical(tx.db, chat)
    for (const row of await messagesById(tx.db, this.needs.instanceId, id)) {
      if (row.chat === jid && (row.direction === 'outbound') === fromMe) await starMessage(tx, row.seq, starred)
    }
  }

  async #group(tx: Tx, { group, joined }: Of<'group'>): Promise<void> {
    const { identities, groups, announcer } = this.needs
    await groups.store(tx, group)
    const data = { groupJid: group.jid, action: 'add' as const, members: [shown(identities.own)], by: null }
    if (joined) await announcer.emit(tx, 'group.members', data, group.jid)
  }

  async #groupSettings(tx: Tx, { jid, by, settings }: Of<'group-settings'>): Promise<void> {
    await this.needs.groups.update(tx, jid, settings)
    const changed = Object.entries(settings).flatMap(([name, value]) => (value === undefined ? [] : name))
    await this.needs.announcer.emit(tx, 'group.changed', { groupJid: jid, changed, by: await this.#named(tx, by) }, jid)
  }

  async #members(tx: Tx, { jid, by, action, members }: Of<'members'>): Promise<void> {
    const { instanceId, identities, groups, announcer, onUnknownGroup } = this.needs
    const who = await Promise.all(members.map((member) => identities.canonical(tx.db, member.jid)))
    const stored = await readGroupRow(tx.db, instanceId, jid)
    if (stored && action === 'remove') await groups.removeMembers(tx, jid, members)
    else if (stored) await groups.putMembers(tx, jid, members)
    if (action === 'remove' && who.includes(identities.own)) await groups.leave(tx, jid)
    else if (!stored || stored.left_at) tx.afterCommit(() => onUnknownGroup(jid))
    const data = { groupJid: jid, action, members: who.map(shown), by: await this.#named(tx, by) }
    await announcer.emit(tx, 'group.members', data, jid)
  }

  async #joinRequest(tx: Tx, { jid, from, action }: Of<'join-request'>): Promise<void> {
    const data = { groupJid: jid, from: (await this.#named(tx, from)) ?? '', action }
    await this.needs.announcer.emit(tx, 'group.join_request', data, jid)
  }

  async #call(tx: Tx, { call }: Of<'call'>): Promise<void> {
    const { calls, announcer, merger } = this.needs
    const { caller: lid, callerPhone: phone } = call
    const offered = call.step === 'offer'
    if (offered && phone && isLid(lid) && !lid.includes(':')) await merger.learn(tx, { lid, phone })
    const changed = await (offered ? calls.start(tx, call) : calls.advance(tx, call))
    if (changed) await announcer.emit(tx, 'call.changed', changed, changed.chatJid)
  }

  async #presence(tx: Tx, change: Of<'presence'>): Promise<void> {
    const seen = await this.needs.presences.store(tx, change)
    if (seen) await this.needs.announcer.emit(tx, 'presence.changed', seen, seen.chatJid)
  }

  async #labelLink(tx: Tx, change: Of<'label-link'>): Promise<void> {
    const { instanceId, identities, announcer } = this.needs
    const chat = await identities.canonical(tx.db, change.chat)
    if (!(await linkLabel(tx, instanceId, { ...change, chat }))) return
    const data = { labelId: change.labelId, chatJid: chat, messageId: change.messageId ?? null, attached: change.on }
    await announcer.emit(tx, 'label.changed', data, chat)
  }

  async #named({ db }: Tx, jid: string | undefined): Promise<string | null> {
    return jid ? shown(await this.needs.identities.canonical(db, jid)) : null
  }
}
