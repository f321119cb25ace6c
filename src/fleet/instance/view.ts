import { legacyView } from '../../messaging/antiban/settings.js'
import { behaviorView } from '../../messaging/behavior/settings.js'
import { iso, isoOrNull, SECOND } from '../../platform/base/time.js'
import type { Instance } from './instance.js'

/** A QR or code links a phone, so a caller that may only read is not shown one. */
export interface Viewer {
  readOnly: boolean
}

export function connectionView({ link }: Instance, { readOnly }: Viewer) {
  return {
    status: link.status,
    phone: link.session ? link.phone : null,
    connectedAt: isoOrNull(link.connectedAt),
    uptime: link.connectedAt === null ? null : Math.floor((Date.now() - link.connectedAt) / SECOND),
    pairingCode: readOnly ? null : link.pairingCode,
    qrCode: readOnly ? null : link.qrCode,
    disconnectReason: link.disconnectReason,
  }
}

export type InstanceView = ReturnType<typeof instanceView>

export const viewFor = (view: InstanceView, { readOnly }: Viewer): InstanceView =>
  readOnly ? { ...view, qrCode: null, pairingCode: null } : view

/** What is needed to answer a number's chats, and none of its settings. */
export function summaryOf({ id, tenantId, name, status, linked, connectedPhone, paused, hasBot }: InstanceView) {
  return { id, tenantId, name, status, linked, connectedPhone, paused, hasBot }
}

export function instanceView(instance: Instance, viewer: Viewer) {
  const { phone, uptime: _uptime, ...connection } = connectionView(instance, viewer)
  const { settings } = instance
  return {
    id: instance.id,
    tenantId: instance.tenantId,
    name: instance.name,
    ...connection,
    linked: instance.link.linked,
    connectedPhone: phone,
    lastPhone: instance.link.phone,
    webhookUrl: settings.webhookUrl ?? '',
    hasBot: instance.delivery.endpoints.hasBot,
    behaviorSettings: behaviorView(settings.behavior),
    antiBanSettings: legacyView(settings.antiBan),
    antiBanHealth: instance.guard.legacyHealth(),
    risk: instance.guard.health().risk,
    paused: instance.guard.paused,
    holds: instance.waitWatch.holds,
    createdAt: iso(instance.createdAt),
  }
}
