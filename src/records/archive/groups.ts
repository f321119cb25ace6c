import type { Updateable } from 'kysely'
import type { Flag, Tables } from '../../platform/db/schema.js'
import type { Db, Tx } from '../../platform/db/store.js'
import type { GroupInfo, GroupMember } from '../../whatsapp/types.js'
import type { Identities } from '../contacts/identities.js'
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

export async function isAdmin(db: Db, instance_id: string, group_jid: string, jid: string): Promise<boolean> {
  const member = await db
    .selectFrom('group_members')
    .select('role')
    .where((eb) => eb.and({ instance_id, group_jid }))
    .where((eb) => eb.or([eb('jid', '=', jid), eb('lid', '=', jid)]))
    .executeTakeFirst()
  return member !== undefined && member.role !== 'member'
}

/** Stores one instance's groups and their members. */
export class Groups {
  constructor(
    private readonly instanceId: string,
    private readonly identities: Identities,
  ) {}

  /** Changes what is given of a stored group. */
  async update(tx: Tx, jid: string, change: GroupChange): Promise<void> {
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
      .where((eb) => eb.and({ instance_id: this.instanceId, jid }))
      .execute()
    await updateChat(tx, this.instanceId, jid, { jid, name: subject, disappearing_seconds: change.disappearingSeconds })
  }

  /** Replaces all that is stored of a group that the account is in. */
  async store(tx: Tx, group: GroupInfo): Promise<void> {
    const blank = {
      subject: '',
      only_admins_send: 0,
      only_admins_edit: 0,
      only_admins_add: 0,
      join_approval: 0,
    } as const
    await tx.db
      .insertInto('group_chats')
      .values({ instance_id: this.instanceId, jid: group.jid, ...blank })
      .onConflict((conflict) => conflict.columns(['instance_id', 'jid']).doUpdateSet({ left_at: null }))
      .execute()
    await this.update(tx, group.jid, group)
    await this.#membersOf(tx, group.jid).execute()
    await this.putMembers(tx, group.jid, group.members)
  }

  /** The group and its messages stay. */
  async leave(tx: Tx, jid: string): Promise<void> {
    await tx.db
      .updateTable('group_chats')
      .set({ left_at: Date.now(), invite_code: null })
      .where((eb) => eb.and({ instance_id: this.instanceId, jid }))
      .execute()
    await this.removeMembers(tx, jid, [{ jid: this.identities.own, role: 'member' }])
  }

  /** Adds members, or changes their roles. */
  async putMembers(tx: Tx, group_jid: string, members: GroupMember[]): Promise<void> {
    const byJid = new Map<string, Tables['group_members']>()
    for (const member of members) {
      const jid = await this.identities.canonical(tx.db, member.jid)
      byJid.set(jid, { instance_id: this.instanceId, group_jid, jid, lid: member.lid ?? null, role: member.role })
    }
    const rows = [...byJid.values()]
    for (let at = 0; at < rows.length; at += MEMBERS_PER_STATEMENT) {
      await tx.db
        .insertInto('group_members')
        .values(rows.slice(at, at + MEMBERS_PER_STATEMENT))
        .onConflict((conflict) =>
          conflict
            .columns(['instance_id', 'group_jid', 'jid'])
            .doUpdateSet((eb) => ({ role: eb.ref('excluded.role') })),
        )
        .execute()
    }
  }

  async removeMembers(tx: Tx, group: string, members: GroupMember[]): Promise<void> {
    for (const { jid, lid = jid } of members) {
      const known = await this.identities.canonical(tx.db, jid)
      await this.#membersOf(tx, group)
        .where((eb) => eb.or([eb('jid', '=', known), eb('lid', '=', lid)]))
        .execute()
    }
  }

  #membersOf({ db }: Tx, group_jid: string) {
    return db.deleteFrom('group_members').where((eb) => eb.and({ instance_id: this.instanceId, group_jid }))
  }
}
