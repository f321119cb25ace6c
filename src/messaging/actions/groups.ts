import type { Logger } from 'pino'
import { invalidField, required } from '../../platform/base/errors.js'
import type { Store } from '../../platform/db/store.js'
import type { GroupChange, Groups } from '../../records/archive/groups.js'
import { readGroupRow } from '../../records/archive/groups.js'
import type { MediaLibrary } from '../../records/media/library.js'
import { GROUP_SETTINGS, type GroupActions, type GroupSettings } from '../../whatsapp/actions/groups.js'
import type { SessionSource } from '../../whatsapp/session-source.js'
import type { GroupInfo } from '../../whatsapp/types.js'
import type { Asker } from './ask.js'
import { groupCauses } from './group-causes.js'

interface GroupCommandsNeeds {
  instanceId: string
  tenantId: string
  store: Store
  log: Logger
  link: SessionSource
  media: MediaLibrary
  groups: Groups
  asker: Asker
}

/** Reads groups from WhatsApp and changes their settings. */
export class GroupCommands {
  constructor(private readonly needs: GroupCommandsNeeds) {}

  keep(group: GroupInfo): Promise<void> {
    return this.needs.store.write((tx) => this.needs.groups.store(tx, group))
  }

  /** Sends to the group go by the same answer, so it is not asked for twice. */
  async refresh(jid: string): Promise<void> {
    const group = await this.needs.asker.ask((session) => {
      session.actions.groups.forget(jid)
      return session.group(jid)
    }, groupCauses(jid))
    await this.keep(group)
  }

  /** The change has been made whether or not this works, and WhatsApp's notice of it is stored as well. */
  refreshAfterChange(jid: string): Promise<void> {
    return this.refresh(jid).catch((err) => this.needs.log.debug({ err }, 'a changed group could not be read'))
  }

  async setSubject(jid: string, typed: string): Promise<void> {
    const subject = required(typed.trim(), 'subject')
    await this.#askGroup(jid, (groups) => groups.setSubject(jid, subject))
    await this.#amend(jid, { subject })
  }

  async setDescription(jid: string, typed: string): Promise<void> {
    const description = typed.trim()
    await this.#askGroup(jid, (groups) => groups.setDescription(jid, description))
    await this.#amend(jid, { description: description || null })
  }

  /** WhatsApp takes one setting at a time, so those before a refused one stay changed. */
  async configure(jid: string, settings: Partial<GroupSettings>): Promise<void> {
    const changes = GROUP_SETTINGS.flatMap((name) =>
      settings[name] === undefined ? [] : { name, value: settings[name] },
    )
    if (!changes.length) throw invalidField('The body', `must set one of ${GROUP_SETTINGS.join(', ')}`)
    for (const { name, value } of changes) {
      await this.#askGroup(jid, (groups) => groups.configure(jid, name, value))
      await this.#amend(jid, { [name]: value })
    }
  }

  /** Null removes the picture. */
  async setPicture(jid: string, url: string | null): Promise<void> {
    const { tenantId, link, media } = this.needs
    link.requireSession()
    const picture = url === null ? undefined : await media.preparePicture(url, tenantId)
    await this.#askGroup(jid, (groups) => groups.setPicture(jid, picture?.path ?? null)).finally(() =>
      picture?.dispose(),
    )
  }

  async leave(jid: string): Promise<void> {
    await this.#askGroup(jid, (groups) => groups.leave(jid))
    await this.needs.store.write((tx) => this.needs.groups.leave(tx, jid))
  }

  /** Gives the number of groups that the account is in. */
  async sync(): Promise<number> {
    const { instanceId, store, groups, asker } = this.needs
    // Read first: a group that is joined meanwhile may be missing from the answer, and has not been left.
    const before = await store.db
      .selectFrom('group_chats')
      .select('jid')
      .where('instance_id', '=', instanceId)
      .where('left_at', 'is', null)
      .execute()
    const all = await asker.ask(({ actions }) => actions.groups.all())
    for (const group of all) await this.keep(group)
    const current = new Set(all.map(({ jid }) => jid))
    for (const { jid } of before) {
      if (!current.has(jid)) await store.write((tx) => groups.leave(tx, jid))
    }
    return all.length
  }

  #askGroup(jid: string, act: (groups: GroupActions) => Promise<void>): Promise<void> {
    return this.needs.asker.ask(({ actions }) => act(actions.groups), groupCauses(jid))
  }

  /** WhatsApp limits how often a group is read, so one that is stored is only amended. */
  async #amend(jid: string, change: GroupChange): Promise<void> {
    const { instanceId, store, groups } = this.needs
    if (!(await readGroupRow(store.db, instanceId, jid))) return this.refresh(jid)
    await store.write((tx) => groups.update(tx, jid, change))
  }
}
