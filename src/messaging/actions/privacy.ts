import { phoneOf } from '../../platform/base/address.js'
import { badRequest, invalidField } from '../../platform/base/errors.js'
import type { Store } from '../../platform/db/store.js'
import { storeBlockList } from '../../records/archive/chats.js'
import type { Identities } from '../../records/contacts/identities.js'
import { PRIVACY_SETTINGS, type Privacy, type PrivacySetting } from '../../whatsapp/actions/privacy.js'
import type { Asker } from './ask.js'

export type PrivacyView = Privacy & { defaultDisappearingSeconds: number | null }

export type PrivacyUpdate = Partial<Record<PrivacySetting, string>> & { defaultDisappearingSeconds?: number }

/** The account's privacy settings. */
export class PrivacyCommands {
  constructor(
    private readonly instanceId: string,
    private readonly store: Store,
    private readonly identities: Identities,
    private readonly asker: Asker,
  ) {}

  read(): Promise<PrivacyView> {
    return this.asker.ask(async ({ actions: { privacy } }) => {
      // The timer comes from another query, whose refusal should not hide the rest.
      const timer = privacy.defaultTimer().catch(() => null)
      const [settings, defaultDisappearingSeconds] = await Promise.all([privacy.read(), timer])
      return { ...settings, defaultDisappearingSeconds }
    })
  }

  /** WhatsApp takes one setting at a time, so those before a refused one stay changed. */
  async update(update: PrivacyUpdate): Promise<PrivacyView> {
    const changes = PRIVACY_SETTINGS.flatMap((name) => (update[name] ? { name, value: update[name] } : []))
    const seconds = update.defaultDisappearingSeconds
    if (!changes.length && seconds === undefined) {
      throw invalidField('The body', `must set one of ${PRIVACY_SETTINGS.join(', ')} or defaultDisappearingSeconds`)
    }
    try {
      for (const { name, value } of changes) {
        await this.asker.ask(({ actions }) => actions.privacy.set(name, value), {
          400: () => badRequest('whatsapp_refused', `WhatsApp does not take "${value}" for ${name}`),
        })
      }
      if (seconds !== undefined) await this.asker.ask(({ actions }) => actions.privacy.setDefaultTimer(seconds))
    } catch (error) {
      // Read receipts go by the settings as they were last read.
      void this.read().catch(() => {})
      throw error
    }
    return this.read()
  }

  async readBlockList(): Promise<{ jid: string; phone: string | null }[]> {
    const blocked = await this.asker.ask(({ actions }) => actions.privacy.blockList())
    const jids = await Promise.all(blocked.map((jid) => this.identities.canonical(this.store.db, jid)))
    await this.store.write((tx) => storeBlockList(tx, this.instanceId, jids))
    return jids.map((jid) => ({ jid, phone: phoneOf(jid) }))
  }
}
