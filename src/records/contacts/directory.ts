import type { Selectable } from 'kysely'
import { isLid, parseChat, phoneOf, shown } from '../../platform/base/address.js'
import { notFound } from '../../platform/base/errors.js'
import type { Page, PageRequest } from '../../platform/base/page.js'
import { isoOrNull } from '../../platform/base/time.js'
import type { Tables } from '../../platform/db/schema.js'
import type { Db } from '../../platform/db/store.js'
import type { GroupRole } from '../../whatsapp/types.js'
import { type ChatRow, readChat } from '../archive/chats.js'
import { readGroupRow } from '../archive/groups.js'
import { pageOf } from '../archive/listing.js'
import { nameOf, namesOf, OF_KIND } from '../archive/overview.js'
import type { Identities } from './identities.js'
import type { Presences, PresenceView } from './presences.js'

export interface ContactView {
  jid: string
  phone: string | null
  lid: string | null
  name: string | null
  pushName: string | null
  savedName: string | null
  businessName: string | null
  blocked: boolean
  lastMessageAt: string | null
}

export interface GroupSummary {
  jid: string
  subject: string
  description: string | null
  owner: string | null
  createdAt: string | null
  onlyAdminsSend: boolean
  onlyAdminsEdit: boolean
  onlyAdminsAdd: boolean
  joinApproval: boolean
  disappearingSeconds: number
  inviteCode: string | null
  /** The account's own; null once it has left. */
  role: GroupRole | null
  memberCount: number
}

export interface GroupView extends GroupSummary {
  members: { jid: string; phone: string | null; lid: string | null; name: string | null; role: GroupRole }[]
}

type GroupRow = Selectable<Tables['group_chats']>

/** One instance's contacts and groups, as the API lists and shows them. */
export class Directory {
  constructor(
    private readonly instanceId: string,
    private readonly identities: Identities,
    private readonly presences: Presences,
  ) {}

  async listContacts(
    db: Db,
    request: PageRequest & { q?: string; saved?: boolean; blocked?: boolean },
  ): Promise<Page<ContactView>> {
    const { saved, blocked } = request
    let query = db
      .selectFrom('chats')
      .selectAll()
      .where('instance_id', '=', this.instanceId)
      .where(OF_KIND.direct)
      .where('jid', '<>', this.identities.own)
    if (saved !== undefined) query = query.where('saved_name', saved ? 'is not' : 'is', null)
    if (blocked !== undefined) query = query.where('blocked', '=', blocked ? 1 : 0)
    const { items, nextCursor } = await pageOf<ChatRow>(request, {
      fetch: (after, limit) =>
        (after ? query.where('jid', '>', after[1]) : query).orderBy('jid').limit(limit).execute(),
      place: (row) => [0, row.jid],
      names: namesOf,
    })
    return { items: await Promise.all(items.map((row) => this.#contactView(db, row))), nextCursor }
  }

  async showContact(
    db: Db,
    contact: string,
  ): Promise<ContactView & { groupJids: string[]; presence: PresenceView | null }> {
    const jid = await this.identities.known(db, parseChat(contact, 'contactId'))
    const row = phoneOf(jid) || isLid(jid) ? await readChat(db, this.instanceId, jid) : undefined
    if (!row) throw notFound('Contact')
    const groups = await db
      .selectFrom('group_members')
      .select('group_jid')
      .where((eb) => eb.and({ instance_id: this.instanceId, jid }))
      .execute()
    return {
      ...(await this.#contactView(db, row)),
      groupJids: groups.map(({ group_jid }) => group_jid),
      presence: (await this.presences.list(db, { contact, limit: 1 })).items[0] ?? null,
    }
  }

  async listGroups(db: Db, request: PageRequest & { q?: string; left?: boolean }): Promise<Page<GroupSummary>> {
    const query = db
      .selectFrom('group_chats')
      .selectAll()
      .where('instance_id', '=', this.instanceId)
      .where('left_at', request.left ? 'is not' : 'is', null)
    const { items, nextCursor } = await pageOf<GroupRow>(request, {
      fetch: (after, limit) =>
        (after ? query.where('jid', '>', after[1]) : query).orderBy('jid').limit(limit).execute(),
      place: (row) => [0, row.jid],
      names: (row) => [row.subject],
    })
    return { items: await Promise.all(items.map((row) => this.#groupSummary(db, row))), nextCursor }
  }

  async showGroup(db: Db, group: string): Promise<GroupView> {
    const row = await readGroupRow(db, this.instanceId, group)
    if (!row) throw notFound('Group')
    const members = await db
      .selectFrom('group_members as member')
      .leftJoin('chats', (join) =>
        join.onRef('chats.instance_id', '=', 'member.instance_id').onRef('chats.jid', '=', 'member.jid'),
      )
      .select(['member.jid', 'role', 'name', 'saved_name', 'business_name'])
      .select((eb) =>
        eb
          .selectFrom('lid_map')
          .select('lid')
          .whereRef('lid_map.instance_id', '=', 'member.instance_id')
          .whereRef('lid_map.phone', '=', 'member.jid')
          .limit(1)
          .as('lid'),
      )
      .where('member.instance_id', '=', this.instanceId)
      .where('group_jid', '=', row.jid)
      .orderBy('member.jid')
      .execute()
    return {
      ...(await this.#groupSummary(db, row)),
      members: members.map(({ jid, lid, role, ...names }) => ({
        jid,
        phone: phoneOf(jid),
        lid: isLid(jid) ? jid : lid,
        name: nameOf(names),
        role,
      })),
    }
  }

  async #contactView(db: Db, row: ChatRow): Promise<ContactView> {
    return {
      jid: row.jid,
      phone: phoneOf(row.jid),
      lid: (await this.identities.aliases(db, row.jid)).find(isLid) ?? null,
      name: nameOf(row),
      pushName: row.name,
      savedName: row.saved_name,
      businessName: row.business_name,
      blocked: Boolean(row.blocked),
      lastMessageAt: isoOrNull(row.last_message_at),
    }
  }

  async #groupSummary(db: Db, row: GroupRow): Promise<GroupSummary> {
    const members = db
      .selectFrom('group_members')
      .where((eb) => eb.and({ instance_id: this.instanceId, group_jid: row.jid }))
    const { count } = await members.select(({ fn }) => fn.countAll().as('count')).executeTakeFirstOrThrow()
    const own = await members.select('role').where('jid', '=', this.identities.own).executeTakeFirst()
    return {
      jid: row.jid,
      subject: row.subject,
      description: row.description,
      owner: row.owner && shown(await this.identities.canonical(db, row.owner)),
      createdAt: isoOrNull(row.created_at),
      onlyAdminsSend: Boolean(row.only_admins_send),
      onlyAdminsEdit: Boolean(row.only_admins_edit),
      onlyAdminsAdd: Boolean(row.only_admins_add),
      joinApproval: Boolean(row.join_approval),
      disappearingSeconds: (await readChat(db, this.instanceId, row.jid))?.disappearing_seconds ?? 0,
      inviteCode: row.invite_code,
      role: row.left_at ? null : (own?.role ?? 'member'),
      memberCount: Number(count),
    }
  }
}
