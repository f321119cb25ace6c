import { phoneOf } from '../../platform/base/address.js'
import { badRequest, invalidField } from '../../platform/base/errors.js'
import { storeBlockList } from '../../records/archive/chats.js'
import { PRIVACY_SETTINGS, type Privacy, type PrivacySetting } from '../../whatsapp/actions/privacy.js'
import { type Actor, ask } from './ask.js'

export type PrivacyView = Privacy & { defaultDisappearingSeconds: number | null }

export type PrivacyUpdate = Partial<Record<PrivacySetting, string>> & { defaultDisappearingSeconds?: number }

export function readPrivacy(actor: Actor): Promise<PrivacyView> {
  return ask(actor, async ({ actions: { privacy } }) => {
    // The timer comes from another query, whose refusal should not hide the rest.
    const timer = privacy.defaultTimer().catch(() => null)
    const [settings, defaultDisappearingSeconds] = await Promise.all([privacy.read(), timer])
    return { ...settings, defaultDisappearingSeconds }
  })
}

/** WhatsApp takes one setting at a time, so those before a refused one stay changed. */
export async function updatePrivacy(actor: Actor, update: PrivacyUpdate): Promise<PrivacyView> {
  const changes = PRIVACY_SETTINGS.flatMap((name) => (update[name] ? { name, value: update[name] } : []))
  const seconds = update.defaultDisappearingSeconds
  if (!changes.length && seconds === undefined) {
    throw invalidField('The body', `must set one of ${PRIVACY_SETTINGS.join(', ')} or defaultDisappearingSeconds`)
  }
  try {
    for (const { name, value } of changes) {
      await ask(actor, ({ actions }) => actions.privacy.set(name, value), {
        400: () => badRequest('whatsapp_refused', `WhatsApp does not take "${value}" for ${name}`),
      })
    }
    if (seconds !== undefined) await ask(actor, ({ actions }) => actions.privacy.setDefaultTimer(seconds))
  } catch (error) {
    // Read receipts go by the settings as they were last read.
    void readPrivacy(actor).catch(() => {})
    throw error
  }
  return readPrivacy(actor)
}

export async function readBlockList(actor: Actor): Promise<{ jid: string; phone: string | null }[]> {
  const blocked = await ask(actor, ({ actions }) => actions.privacy.blockList())
  const jids = await Promise.all(blocked.map((jid) => actor.instance.identities.canonical(actor.core.store.db, jid)))
  await actor.core.store.write((tx) => storeBlockList(tx, actor.instance.id, jids))
  return jids.map((jid) => ({ jid, phone: phoneOf(jid) }))
}
