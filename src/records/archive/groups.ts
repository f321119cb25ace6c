import type { Updateable } from 'kysely'
import type { Instance } from '../../fleet/instance/instance.js'
import type { Flag, Tables } from '../../platform/db/schema.js'
import type { Db, Tx } from '../../platform/db/store.js'
import type { GroupInfo, GroupMember } from '../../whatsapp/types.js'
import { updateChat } from './chats.js'

export type GroupChange = Partial<Omit<GroupInfo, 'jid' | 'members'>> & { inviteCode?: string }

const MEMBERS_PER_STATEMENT = 200

const flag = (on: boolean | undefined): Flag | undefined => (on === undefined ? undefined : on ? 1 : 0)

export function readGroupRow(db: Db, instance_id: string, jid: string) {
  return db
    .selectFrom('group_chats')
    .selectAll()
    .where((eb) => eb.and({ instance_id, jid }))
    .executeTakeFirst()
}

/** Changes what is given of a stored group. */
export async function updateGroup(tx: Tx, instance: Instance, jid: string, change: GroupChange): Promise<void> {
  const { subject } = change
  const values: Updateable<Tables['group_chats']> = {
    jid,
    subject,
    description: change.description,
    owner: change.owner,
    created_at: change.createdAt,
    only_admins_send: flag(change.onlyAdminsSend),
    only_admins_edit: flag(change.onlyAdminsEdit),
    only_admins_add: flag(change.onlyAdminsAdd),
    join_approval: flag(change.joinApproval),
    invite_code: change.inviteCode,
  }
  await tx.db
    .updateTable('group_chats')
    .set(values)
    .where((eb) => eb.and({ instance_id: instance.id, jid }))
    .execute()
  await updateChat(tx, instance.id, jid, { jid, name: subject, disappearing_seconds: change.disappearingSeconds })
}

/** Replaces all that is stored of a group that the account is in. */
export async function storeGroup(tx: Tx, instance: Instance, group: GroupInfo): Promise<void> {
  const blank = { subject: '', only_admins_send: 0, only_admins_edit: 0, only_admins_add: 0, join_approval: 0 } as const
  await tx.db
    .insertInto('group_chats')
    .values({ instance_id: instance.id, jid: group.jid, ...blank })
    .onConflict((conflict) => conflict.columns(['instance_id', 'jid']).doUpdateSet({ left_at: null }))
    .execute()
  await updateGroup(tx, instance, group.jid, group)
  await membersOf(tx, instance, group.jid).execute()
  await putMembers(tx, instance, group.jid, group.members)
}

/** The group and its messages stay. */
export async function leaveGroup(tx: Tx, instance: Instance, jid: string): Promise<void> {
  await tx.db
    .updateTable('group_chats')
    .set({ left_at: Date.now(), invite_code: null })
    .where((eb) => eb.and({ instance_id: instance.id, jid }))
    .execute()
  await removeMembers(tx, instance, jid, [{ jid: instance.ownJid, role: 'member' }])
}

const membersOf = ({ db }: Tx, instance: Instance, group_jid: string) =>
  db.deleteFrom('group_members').where((eb) => eb.and({ instance_id: instance.id, group_jid }))

/** Adds members, or changes their roles. */
export async function putMembers(tx: Tx, instance: Instance, group_jid: string, members: GroupMember[]): Promise<void> {
  const byJid = new Map<string, Tables['group_members']>()
  for (const member of members) {
    const jid = await instance.identities.canonical(tx.db, member.jid)
    byJid.set(jid, { instance_id: instance.id, group_jid, jid, lid: member.lid ?? null, role: member.role })
  }
  const rows = [...byJid.values()]
  for (let at = 0; at < rows.length; at += MEMBERS_PER_STATEMENT) {
    await tx.db
      .insertInto('group_members')
      .values(rows.slice(at, at + MEMBERS_PER_STATEMENT))
      .onConflict((conflict) =>
        conflict.columns(['instance_id', 'group_jid', 'jid']).doUpdateSet((eb) => ({ role: eb.ref('excluded.role') })),
      )
      .execute()
  }
}

export async function removeMembers(tx: Tx, instance: Instance, group: string, members: GroupMember[]): Promise<void> {
  for (const { jid, lid = jid } of members) {
    const known = await instance.identities.canonical(tx.db, jid)
    await membersOf(tx, instance, group)
      .where((eb) => eb.or([eb('jid', '=', known), eb('lid', '=', lid)]))
      .execute()
  }
}

export async function isAdmin(db: Db, instance_id: string, group_jid: string, jid: string): Promise<boolean> {
  const member = await db
    .selectFrom('group_members')
    .select('role')
    .where((eb) => eb.and({ instance_id, group_jid }))
    .where((eb) => eb.or([eb('jid', '=', jid), eb('lid', '=', jid)]))
    .executeTakeFirst()
  return member !== undefined && member.role !== 'member'
}
