import { LRUCache } from 'lru-cache'
import { parsePhone } from '../../platform/base/address.js'
import { badRequest, forbidden, invalidField, notFound, Refusal } from '../../platform/base/errors.js'
import { MINUTE, spoken } from '../../platform/base/time.js'
import type { NamedValues } from '../../platform/db/named-values.js'
import type { Store } from '../../platform/db/store.js'
import type { RateLimits } from '../../records/tenants/rate-limits.js'
import type { Tenants } from '../../records/tenants/tenants.js'
import type { Instance } from '../instance/instance.js'
import type { Registry } from '../registry.js'
import { signingKey } from './links.js'
import { type Claims, readToken } from './token.js'

/** Each request for a code makes a phone show a notice, so whoever holds a link gets only a few. */
export const STARTS_PER_WINDOW = 12
const WINDOW_MS = 10 * MINUTE
const NOBODY = { id: '', createdAt: 0 }
const ASK_AGAIN = 'Ask whoever sent it for a new one.'

export interface Visit {
  instance: Instance
  claims: Claims
}

interface VisitsNeeds {
  instances: Registry
  tenants: Tenants
  values: NamedValues
  rateLimits: RateLimits
  store: Store
}

/** What the holder of a link may do, which is to pair one instance once. */
export class Visits {
  readonly #starts = new LRUCache<string, { count: number }>({ max: 10_000, ttl: WINDOW_MS })

  constructor(private readonly needs: VisitsNeeds) {}

  /** A link that this gateway signed, whether or not it can still pair. */
  async recognise(instanceId: string, token: string, address: string): Promise<Visit> {
    const { instances, tenants, values, rateLimits } = this.needs
    const key = await signingKey(values)
    const instance = instances.get(instanceId)
    // An unknown instance takes the same path as a wrong token.
    const claims = await rateLimits.login(address, `${instanceId}/${token}`, () =>
      readToken(key, instance ?? NOBODY, token),
    )
    if (!instance || !claims) throw notFound('Link')
    if (tenants.get(instance.tenantId)?.suspended) throw forbidden('tenant_suspended', 'This link is not available')
    return { instance, claims }
  }

  async admit(instanceId: string, token: string, address: string): Promise<Visit> {
    const { instance, claims } = await this.recognise(instanceId, token, address)
    if (claims.expiresAt <= Date.now()) throw new Refusal(410, 'link_expired', 'This link has expired', ASK_AGAIN)
    if (!instance.link.linked && (await this.#connectedSince(instance, claims.issuedAt))) {
      throw new Refusal(410, 'link_used', 'This link has been used already', ASK_AGAIN)
    }
    return { instance, claims }
  }

  /** Starts pairing, or keeps the pairing that is under way. Without a number from the link or the visitor, by QR. */
  async pair({ instance, claims }: Visit, typed: string | number | undefined): Promise<void> {
    if (instance.link.linked) throw badRequest('already_linked', 'This number is linked already')
    const phone = typed === undefined || typed === '' ? claims.phone : parsePhone(typed, 'phone')
    if (claims.phone && phone !== claims.phone) throw invalidField('phone', 'is not the number that this link is for')
    this.#countStart(instance.id)
    await instance.link.connect(phone)
  }

  #countStart(id: string): void {
    const starts = this.#starts.get(id)
    if (!starts) return void this.#starts.set(id, { count: 1 })
    if (++starts.count <= STARTS_PER_WINDOW) return
    const wait = this.#starts.getRemainingTTL(id)
    throw new Refusal(429, 'too_many_pairings', 'Too many codes were asked for', `Try again in ${spoken(wait)}.`, wait)
  }

  /** An old link must not hand a number that was later logged out to whoever finds it. */
  async #connectedSince({ id }: Instance, since: number): Promise<boolean> {
    const found = await this.needs.store.db
      .selectFrom('events')
      .select('seq')
      .where('instance_id', '=', id)
      .where('type', '=', 'connection.changed')
      .where('at', '>=', since)
      .where('data', 'like', '%"status":"connected"%')
      .limit(1)
      .executeTakeFirst()
    return found !== undefined
  }
}
