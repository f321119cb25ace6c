import type { Instance } from '../../fleet/instance/instance.js'
import type { Attempt } from '../../messaging/antiban/guard.js'
import { listLidMappings } from '../../messaging/antiban/lid-mappings.js'
import { findOptOut, listOptOuts, type OptOut, setOptOut } from '../../messaging/antiban/opt-out.js'
import {
  type AntiBanConfig,
  applyLegacy,
  applyOptOutSettings,
  applyV2,
  legacyView,
} from '../../messaging/antiban/settings.js'
import { readRecipient } from '../../messaging/outbound/draft.js'
import { parseChat } from '../../platform/base/address.js'
import { Refusal } from '../../platform/base/errors.js'
import { iso } from '../../platform/base/time.js'
import type { Tx } from '../../platform/db/store.js'
import type { Handlers } from '../binding.js'
import type { Services } from '../services.js'

const configure = (instance: Instance, change: (config: AntiBanConfig) => AntiBanConfig): Promise<void> =>
  instance.update((settings) => ({ ...settings, antiBan: change(settings.antiBan) }))

const limitsAndUse = ({ settings, guard }: Instance) => ({
  success: true,
  settings: legacyView(settings.antiBan),
  health: guard.legacyHealth(),
  inForce: guard.allowances(),
})

export function antibanHandlers({ store, http, usage }: Services) {
  /** Gives the JID under which the contact is known. */
  async function changeOptOut(tx: Tx, instance: Instance, jid: string, optedOut: boolean): Promise<string> {
    const chatJid = await instance.records.identities.known(tx.db, jid)
    if (await setOptOut(tx, instance.id, chatJid, optedOut, 'api')) {
      await instance.delivery.announcer.emit(tx, 'opt_out.changed', { chatJid, optedOut, source: 'api' }, chatJid)
      if (optedOut) {
        await instance.delivery.outbox.forgoReplies(tx, chatJid)
        await instance.outbound.queue.dropForOptOut(tx, chatJid)
      }
    }
    return chatJid
  }

  async function obstacleTo(instance: Instance, attempt: Attempt) {
    const { guard, link, tenantId } = instance
    const verdict = guard.check(attempt)
    if (verdict.go !== 'now') {
      const when = verdict.go === 'wait' ? { waitTime: verdict.ms, retryAt: iso(Date.now() + verdict.ms) } : {}
      return { rule: verdict.rule, reason: verdict.reason, ...when }
    }
    try {
      await usage.assertQuota(tenantId)
    } catch (error) {
      if (!(error instanceof Refusal)) throw error
      return { rule: 'quota_exceeded' as const, reason: error.message }
    }
    return link.session ? undefined : { rule: 'disconnected' as const, reason: 'The instance is not connected.' }
  }

  return {
    getAntiBan: ({ instance }) => limitsAndUse(instance),

    async updateAntiBan({ instance, body }) {
      await configure(instance, (config) => applyLegacy(config, body))
      return limitsAndUse(instance)
    },

    getAntibanStatus: async ({ instance }) => ({
      success: true,
      antibanV2: await instance.guard.status(instance.link.status === 'connected'),
    }),

    getAntibanConfig: ({ instance }) => ({ success: true, config: instance.settings.antiBan.v2 }),

    async updateAntibanConfig({ instance, body }) {
      if (body.alertsWebhook) await http.check(body.alertsWebhook, 'alertsWebhook')
      await configure(instance, (config) => applyV2(config, body))
      if (body.alertsWebhook !== undefined) await instance.delivery.outbox.hurry('alert')
      return { success: true, config: instance.settings.antiBan.v2 }
    },

    getAntibanHealth: ({ instance }) => ({ success: true, health: instance.guard.health() }),

    getWarmup: ({ instance }) => ({ success: true, warmup: instance.guard.warmup() }),

    async getLidMappings({ instance, query }) {
      const { mappings, nextCursor } = await listLidMappings(store.db, instance.id, query)
      return { success: true, count: mappings.length, mappings, nextCursor }
    },

    async pauseSending({ instance }) {
      await instance.guard.pause()
      instance.delivery.activity.add('warning', 'Sending was paused')
      return { success: true, message: 'Sending is paused' }
    },

    async resumeSending({ instance }) {
      await instance.guard.resume()
      instance.delivery.activity.add('info', 'Sending was resumed')
      return { success: true, message: 'Sending is resumed' }
    },

    async resetAntiban({ instance }) {
      await instance.guard.reset()
      instance.delivery.activity.add('warning', 'The anti-ban counts were reset')
      return { success: true, message: 'Warm-up, rate history and health start afresh' }
    },

    async dryRun({ instance, body }) {
      // No look-up is made: WhatsApp counts those against the number.
      const chat = await instance.records.identities.known(store.db, readRecipient(body))
      const { guard } = instance
      const attempt: Attempt = { chat, origin: 'api', text: body.message ?? '', contact: await guard.contact(chat) }
      const obstacle = await obstacleTo(instance, attempt)
      return {
        success: true,
        allowed: !obstacle,
        ...obstacle,
        class: guard.classOf(attempt),
        allowances: guard.allowances(),
      }
    },

    async listOptOuts({ instance, query }) {
      const { items, nextCursor } = await listOptOuts(store.db, instance.id, query)
      return { success: true, count: items.length, optOuts: items, nextCursor }
    },

    async addOptOut({ instance, body }) {
      const jid = parseChat(body.phone, 'phone')
      const optOut = await instance.store.write(async (tx) =>
        findOptOut(tx.db, instance.id, await changeOptOut(tx, instance, jid, true)),
      )
      return { success: true, optOut: optOut as OptOut }
    },

    async removeOptOut({ instance, params }) {
      const jid = parseChat(params.phone, 'phone')
      await instance.store.write((tx) => changeOptOut(tx, instance, jid, false))
      return { success: true, message: 'The contact is not on the opt-out list' }
    },

    getOptOutSettings: ({ instance }) => ({ success: true, settings: instance.settings.antiBan.optOut }),

    async updateOptOutSettings({ instance, body }) {
      await configure(instance, (config) => applyOptOutSettings(config, body))
      return { success: true, settings: instance.settings.antiBan.optOut }
    },
  } satisfies Partial<Handlers>
}
