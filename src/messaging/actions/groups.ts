import { invalidField, required } from '../../platform/base/errors.js'
import * as stored from '../../records/archive/groups.js'
import { GROUP_SETTINGS, type GroupActions, type GroupSettings } from '../../whatsapp/actions/groups.js'
import type { GroupInfo } from '../../whatsapp/types.js'
import { type Actor, ask } from './ask.js'
import { groupCauses } from './group-causes.js'

export const storeGroup = ({ instance, core }: Actor, group: GroupInfo): Promise<void> =>
  core.store.write((tx) => stored.storeGroup(tx, instance, group))

/** Sends to the group go by the same answer, so it is not asked for twice. */
export async function refreshGroup(actor: Actor, jid: string): Promise<void> {
  const group = await ask(
    actor,
    (session) => {
      session.actions.groups.forget(jid)
      return session.group(jid)
    },
    groupCauses(jid),
  )
  await storeGroup(actor, group)
}

/** The change has been made whether or not this works, and WhatsApp's notice of it is stored as well. */
export const refreshAfterChange = (actor: Actor, jid: string): Promise<void> =>
  refreshGroup(actor, jid).catch((err) => actor.instance.log.debug({ err }, 'a changed group could not be read'))

const askGroup = (actor: Actor, jid: string, act: (groups: GroupActions) => Promise<void>): Promise<void> =>
  ask(actor, ({ actions }) => act(actions.groups), groupCauses(jid))

/** WhatsApp limits how often a group is read, so one that is stored is only amended. */
async function amend(actor: Actor, jid: string, change: stored.GroupChange): Promise<void> {
  const { instance, core } = actor
  if (!(await stored.readGroupRow(core.store.db, instance.id, jid))) return refreshGroup(actor, jid)
  await core.store.write((tx) => stored.updateGroup(tx, instance, jid, change))
}

export async function setSubject(actor: Actor, jid: string, typed: string): Promise<void> {
  const subject = required(typed.trim(), 'subject')
  await askGroup(actor, jid, (groups) => groups.setSubject(jid, subject))
  await amend(actor, jid, { subject })
}

export async function setDescription(actor: Actor, jid: string, typed: string): Promise<void> {
  const description = typed.trim()
  await askGroup(actor, jid, (groups) => groups.setDescription(jid, description))
  await amend(actor, jid, { description: description || null })
}

/** WhatsApp takes one setting at a time, so those before a refused one stay changed. */
export async function configureGroup(actor: Actor, jid: string, settings: Partial<GroupSettings>): Promise<void> {
  const changes = GROUP_SETTINGS.flatMap((name) =>
    settings[name] === undefined ? [] : { name, value: settings[name] },
  )
  if (!changes.length) throw invalidField('The body', `must set one of ${GROUP_SETTINGS.join(', ')}`)
  for (const { name, value } of changes) {
    await askGroup(actor, jid, (groups) => groups.configure(jid, name, value))
    await amend(actor, jid, { [name]: value })
  }
}

/** Null removes the picture. */
export async function setGroupPicture(actor: Actor, jid: string, url: string | null): Promise<void> {
  const { instance, core } = actor
  instance.link.requireSession()
  const picture = url === null ? undefined : await core.media.preparePicture(url, instance.tenantId)
  await askGroup(actor, jid, (groups) => groups.setPicture(jid, picture?.path ?? null)).finally(() =>
    picture?.dispose(),
  )
}

export async function leaveGroup(actor: Actor, jid: string): Promise<void> {
  await askGroup(actor, jid, (groups) => groups.leave(jid))
  await actor.core.store.write((tx) => stored.leaveGroup(tx, actor.instance, jid))
}

/** Gives the number of groups that the account is in. */
export async function syncGroups(actor: Actor): Promise<number> {
  const { instance, core } = actor
  // Read first: a group that is joined meanwhile may be missing from the answer, and has not been left.
  const before = await core.store.db
    .selectFrom('group_chats')
    .select('jid')
    .where('instance_id', '=', instance.id)
    .where('left_at', 'is', null)
    .execute()
  const groups = await ask(actor, ({ actions }) => actions.groups.all())
  for (const group of groups) await storeGroup(actor, group)
  const current = new Set(groups.map(({ jid }) => jid))
  for (const { jid } of before) {
    if (!current.has(jid)) await core.store.write((tx) => stored.leaveGroup(tx, instance, jid))
  }
  return groups.length
}
