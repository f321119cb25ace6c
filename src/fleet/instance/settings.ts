import type { ChatwootSettings } from '../../bridges/chatwoot/api.js'
import type { WebhookSettings } from '../../delivery/webhooks/endpoints.js'
import { newSecrets, type Secrets } from '../../delivery/webhooks/signing.js'
import { type AntiBanConfig, applyLegacy, defaultAntiBan, storedAntiBan } from '../../messaging/antiban/settings.js'
import { defaultHandoff, type HandoffSettings } from '../../messaging/behavior/handoff-settings.js'
import { applyBehavior, type Behavior, type BehaviorView, defaultBehavior } from '../../messaging/behavior/settings.js'
import { DAY, SECOND } from '../../platform/base/time.js'
import { PROXY_PROTOCOLS } from '../../platform/net/dial.js'
import type { HttpClient } from '../../platform/net/http-client.js'

export interface GeneralSettings {
  /** `text` sends buttons and lists as numbered text, for phones that do not draw the controls. */
  interactiveMode: 'native' | 'text'
  forwardGroups: boolean
  rejectCalls: boolean
  webhookTimeoutMs: number
  /** Adds WhatsApp's whole message to what the instance webhook gets. */
  webhookIncludeRaw: boolean
  /** A bot's answer that has waited this long in the queue fails. */
  maxAnswerAgeMs: number
  /** The HTTP status of a send that the gate refuses. */
  refusalStatus: 200 | 429
  proxyUrl: string | null
}

export interface WantedProfile {
  name?: string
  about?: string
  pictureUrl?: string
}

export interface InstanceSettings extends GeneralSettings {
  webhookUrl: string | null
  /** Whether the instance webhook and the alerts webhook may redirect. */
  followRedirects: boolean
  webhookSecrets: Secrets
  behavior: Behavior
  handoff: HandoffSettings
  antiBan: AntiBanConfig
  /** Profile changes that wait until WhatsApp allows them. */
  wantedProfile: WantedProfile
  /** The number a pairing code was last asked for. WhatsApp may know the account by other digits. */
  pairedAs: string | null
  chatwoot: ChatwootSettings | null
}

export const defaultSettings = (): InstanceSettings => ({
  interactiveMode: 'native',
  forwardGroups: false,
  rejectCalls: false,
  webhookTimeoutMs: 30 * SECOND,
  webhookIncludeRaw: false,
  maxAnswerAgeMs: DAY,
  refusalStatus: 200,
  proxyUrl: null,
  webhookUrl: null,
  followRedirects: false,
  webhookSecrets: newSecrets(),
  behavior: defaultBehavior(),
  handoff: defaultHandoff(),
  antiBan: defaultAntiBan(),
  wantedProfile: {},
  pairedAs: null,
  chatwoot: null,
})

/** Fills in what an earlier version did not store. */
export function storedSettings(stored: Partial<InstanceSettings>): InstanceSettings {
  const settings = { ...defaultSettings(), ...stored }
  return {
    ...settings,
    handoff: { ...defaultHandoff(), ...settings.handoff },
    antiBan: storedAntiBan(settings.antiBan),
  }
}

/** What the create, update, onboard and settings routes can change, in the API's names. */
export interface InstancePatch extends Partial<GeneralSettings> {
  name?: string
  webhookUrl?: string | null
  followRedirects?: boolean
  behaviorSettings?: Partial<BehaviorView>
  antiBanSettings?: Parameters<typeof applyLegacy>[1]
}

const PASSWORD_MASK = '***'

function maskPassword(text: string): string {
  const url = new URL(text)
  if (!url.password) return text
  url.password = PASSWORD_MASK
  return url.href
}

export const generalView = (settings: InstanceSettings): GeneralSettings => ({
  interactiveMode: settings.interactiveMode,
  forwardGroups: settings.forwardGroups,
  rejectCalls: settings.rejectCalls,
  webhookTimeoutMs: settings.webhookTimeoutMs,
  webhookIncludeRaw: settings.webhookIncludeRaw,
  maxAnswerAgeMs: settings.maxAnswerAgeMs,
  refusalStatus: settings.refusalStatus,
  proxyUrl: settings.proxyUrl && maskPassword(settings.proxyUrl),
})

export async function checkPatch(http: HttpClient, { webhookUrl, proxyUrl }: InstancePatch): Promise<void> {
  if (webhookUrl?.trim()) await http.check(webhookUrl.trim(), 'webhookUrl')
  if (proxyUrl?.trim()) await http.check(proxyUrl.trim(), 'proxyUrl', PROXY_PROTOCOLS)
}

export function applyPatch(current: InstanceSettings, patch: InstancePatch): InstanceSettings {
  const url = (given: string | null | undefined, old: string | null): string | null =>
    given === undefined ? old : given?.trim() || null
  // A client that writes back what it read sends the masked password.
  const sameProxy = patch.proxyUrl === generalView(current).proxyUrl
  return {
    ...current,
    interactiveMode: patch.interactiveMode ?? current.interactiveMode,
    forwardGroups: patch.forwardGroups ?? current.forwardGroups,
    rejectCalls: patch.rejectCalls ?? current.rejectCalls,
    webhookTimeoutMs: patch.webhookTimeoutMs ?? current.webhookTimeoutMs,
    webhookIncludeRaw: patch.webhookIncludeRaw ?? current.webhookIncludeRaw,
    maxAnswerAgeMs: patch.maxAnswerAgeMs ?? current.maxAnswerAgeMs,
    refusalStatus: patch.refusalStatus ?? current.refusalStatus,
    proxyUrl: sameProxy ? current.proxyUrl : url(patch.proxyUrl, current.proxyUrl),
    webhookUrl: url(patch.webhookUrl, current.webhookUrl),
    followRedirects: patch.followRedirects ?? current.followRedirects,
    behavior: patch.behaviorSettings ? applyBehavior(current.behavior, patch.behaviorSettings) : current.behavior,
    antiBan: patch.antiBanSettings ? applyLegacy(current.antiBan, patch.antiBanSettings) : current.antiBan,
  }
}

export const webhookSettings = (settings: InstanceSettings): WebhookSettings => ({
  urls: { instance: settings.webhookUrl, alert: settings.antiBan.v2.alertsWebhook },
  secrets: settings.webhookSecrets,
  timeoutMs: settings.webhookTimeoutMs,
  includeRaw: settings.webhookIncludeRaw,
  followRedirects: settings.followRedirects,
})
