import type { Owner } from '../../platform/base/owner.js'
import type { Secrets } from './signing.js'
import type { Format, Subscriptions } from './subscriptions.js'

export interface Owed {
  id: string
  payload: string
  chat?: string
  failing_since?: number | null
}

export interface Endpoint {
  url: string
  secrets: Secrets
  timeoutMs: number
  headers?: Record<string, string>
  /** Set by the operator in the environment, and so allowed to be private. */
  trusted?: boolean
  paused?: boolean
  format?: Format
  includeRaw?: boolean
  followRedirects?: boolean
  /** Whether its answer is read for a reply. */
  mayReply?: boolean
  /**
   * A bridge's work, which is done in place of a post and is tried again when it rejects. It deals with what can never
   * succeed, so nothing overtakes a delivery that fails.
   */
  deliver?(delivery: Owed, signal?: AbortSignal): Promise<void>
}

/** The two webhooks that every instance can have beside its subscriptions. */
type Urls = Record<'instance' | 'alert', string | null | undefined>

export interface WebhookSettings {
  urls: Urls
  secrets: Secrets
  timeoutMs: number
  includeRaw: boolean
  followRedirects: boolean
}

interface EndpointsNeeds {
  owner: Owner
  settings: () => WebhookSettings
  defaults: Urls
  subscriptions: Subscriptions
  bridge: (name: string) => Endpoint | undefined
}

/** Where an instance's webhooks go. Asked at each try, so that a backlog follows a corrected URL. */
export class Endpoints {
  constructor(private readonly needs: EndpointsNeeds) {}

  /** Whether there is an instance webhook, whose answers can be replies, or a bot for the Cloud API. */
  get hasBot(): boolean {
    const { owner, subscriptions } = this.needs
    return Boolean(this.find('instance') ?? subscriptions.wanting(owner, 'message.received', 'cloud-api')[0])
  }

  /** `name` is `instance`, `alert`, a bridge's name or a subscription's id. */
  find(name: string): Endpoint | undefined {
    const { urls, secrets, timeoutMs, includeRaw, followRedirects } = this.needs.settings()
    if (name === 'instance' || name === 'alert') {
      const url = urls[name] || this.needs.defaults[name]
      if (!url) return undefined
      return {
        url,
        secrets,
        timeoutMs,
        includeRaw,
        followRedirects,
        trusted: !urls[name],
        mayReply: name === 'instance',
      }
    }
    const subscription = this.needs.subscriptions.get(name)
    return subscription ? { ...subscription, timeoutMs, paused: !subscription.enabled } : this.needs.bridge(name)
  }
}
