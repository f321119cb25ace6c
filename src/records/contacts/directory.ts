import type { Selectable } from 'kysely'
import type { Instance } from '../../fleet/instance/instance.js'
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
import { listPresences, type PresenceView } from './presences.js'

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
  members: { jid: string; phone: string | null; name: string | null; role: GroupRole }[]
}

type GroupRow = Selectable<Tables['group_chats']>

async function contactView(instance: Instance, db: Db, row: ChatRow): Promise<ContactView> {
  return {
    jid: row.jid,
    phone: phoneOf(row.jid),
    lid: (await instance.identities.aliases(db, row.jid)).find(isLid) ?? null,
    name: nameOf(row),
    pushName: row.name,
    savedName: row.saved_name,
    businessName: row.business_name,
    blocked: Boolean(row.blocked),
    lastMessageAt: isoOrNull(row.last_message_at),
  }
}

export async function listContacts(
  instance: Instance,
  db: Db,
  request: PageRequest & { q?: string; saved?: boolean; blocked?: boolean },
): Promise<Page<ContactView>> {
  const { saved, blocked } = request
  let query = db
    .selectFrom('chats')
    .selectAll()
    .where('instance_id', '=', instance.id)
    .where(OF_KIND.direct)
    .where('jid', '<>', instance.ownJid)
  if (saved !== undefined) query = query.where('saved_name', saved ? 'is not' : 'is', null)
  if (blocked !== undefined) query = query.where('blocked', '=', blocked ? 1 : 0)
  const { items, nextCursor } = await pageOf<ChatRow>(request, {
    fetch: (after, limit) => (after ? query.where('jid', '>', after[1]) : query).orderBy('jid').limit(limit).execute(),
    place: (row) => [0, row.jid],
    names: namesOf,
  })
  return { items: await Promise.all(items.map((row) => contactView(instance, db, row))), nextCursor }
}

export async function showContact(
  instance: Instance,
  db: Db,
  contact: string,
): Promise<ContactView & { groupJids: string[]; presence: PresenceView | null }> {
  const jid = await instance.identities.known(db, parseChat(contact, 'contactId'))
  const row = phoneOf(jid) || isLid(jid) ? await readChat(db, instance.id, jid) : undefined
  if (!row) throw notFound('Contact')
  const groups = await db
    .selectFrom('group_members')
    .select('group_jid')
    .where((eb) => eb.and({ instance_id: instance.id, jid }))
    .execute()
  return {
    ...(await contactView(instance, db, row)),
    groupJids: groups.map(({ group_jid }) => group_jid),
    presence: (await listPresences(instance, db, { contact, limit: 1 })).items[0] ?? null,
  }
}

async function groupSummary(instance: Instance, db: Db, row: GroupRow): Promise<GroupSummary> {
  const members = db.selectFrom('group_members').where((eb) => eb.and({ instance_id: instance.id, group_jid: row.jid }))
  const { count } = await members.select(({ fn }) => fn.countAll().as('count')).executeTakeFirstOrThrow()
  const own = await members.select('role').where('jid', '=', instance.ownJid).executeTakeFirst()
  return {
    jid: row.jid,
    subject: row.subject,
    description: row.description,
    owner: row.owner && shown(await instance.identities.canonical(db, row.owner)),
    createdAt: isoOrNull(row.created_at),
    onlyAdminsSend: Boolean(row.only_admins_send),
    onlyAdminsEdit: Boolean(row.only_admins_edit),
    onlyAdminsAdd: Boolean(row.only_admins_add),
    joinApproval: Boolean(row.join_approval),
    disappearingSeconds: (await readChat(db, instance.id, row.jid))?.disappearing_seconds ?? 0,
    inviteCode: row.invite_code,
    role: row.left_at ? null : (own?.role ?? 'member'),
    memberCount: Number(count),
  }
}

export async function listGroups(
  instance: Instance,
  db: Db,
  request: PageRequest & { q?: string; left?: boolean },
): Promise<Page<GroupSummary>> {
  const query = db
    .selectFrom('group_chats')
    .selectAll()
    .where('instance_id', '=', instance.id)
    .where('left_at', request.left ? 'is not' : 'is', null)
  const { items, nextCursor } = await pageOf<GroupRow>(request, {
    fetch: (after, limit) => (after ? query.where('jid', '>', after[1]) : query).orderBy('jid').limit(limit).execute(),
    place: (row) => [0, row.jid],
    names: (row) => [row.subject],
  })
  return { items: await Promise.all(items.map((row) => groupSummary(instance, db, row))), nextCursor }
}

export async function showGroup(instance: Instance, db: Db, group: string): Promise<GroupView> {
  const row = await readGroupRow(db, instance.id, group)
  if (!row) throw notFound('Group')
  const members = await db
    .selectFrom('group_members as member')
    .leftJoin('chats', (join) =>
      join.onRef('chats.instance_id', '=', 'member.instance_id').onRef('chats.jid', '=', 'member.jid'),
    )
    .select(['member.jid', 'role', 'name', 'saved_name', 'business_name'])
    .where('member.instance_id', '=', instance.id)
    .where('group_jid', '=', row.jid)
    .orderBy('member.jid')
    .execute()
  return {
    ...(await groupSummary(instance, db, row)),
    members: members.map(({ jid, role, ...names }) => ({ jid, phone: phoneOf(jid), name: nameOf(names), role })),
  }
}
