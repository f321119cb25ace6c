import { messageOf, Refusal } from '../../platform/base/errors.js'
import { SECOND } from '../../platform/base/time.js'
import { limited } from '../../platform/base/time-limit.js'
import type { Config } from '../../platform/config.js'
import type { HttpClient } from '../../platform/net/http-client.js'
import { localUrl } from '../../platform/net/local-url.js'
import { type Finding, failure, fine, warning } from './finding.js'
import type { OtherClock } from './machine.js'

const PATIENCE_MS = 10 * SECOND

export async function checkRedis(url: string): Promise<Finding> {
  const { Redis } = await import('ioredis')
  const redis = new Redis(url, { lazyConnect: true, retryStrategy: () => null, socketTimeout: PATIENCE_MS })
  let cause: unknown
  redis.on('error', (error) => (cause ??= error))
  try {
    await redis.connect()
    await redis.ping()
    return fine('It answers')
  } catch (error) {
    return failure(cause ?? error, 'Check the host, port and password in REDIS_URL. Use rediss:// if it demands TLS.')
  } finally {
    redis.disconnect()
  }
}

/** Undefined if a gateway answers there. */
async function problemAt(http: HttpClient, url: string): Promise<string | undefined> {
  try {
    const call = { url: `${url}/api/health`, method: 'GET', headers: {}, trusted: true } as const
    const { status, text } = await limited(PATIENCE_MS, undefined, (signal) => http.callApi({ ...call, signal }))
    return status === 200 && text.includes('"uptime"') ? undefined : `it answers ${status}, and not as wagate does`
  } catch (error) {
    return messageOf(error)
  }
}

export async function checkAddress(http: HttpClient, { publicUrl, host, port }: Config): Promise<Finding> {
  const local = localUrl(host, port)
  const publicProblem = publicUrl && (await problemAt(http, publicUrl))
  if (publicUrl && !publicProblem) return fine(`A gateway answers at ${publicUrl}`)
  const down = await problemAt(http, local)
  if (down)
    return warning(`No gateway answers at ${local}: ${down}`, 'Start it, and run this again to check its address.')
  if (publicUrl) {
    const advice = 'Check PUBLIC_URL, its DNS name and certificate, and the reverse proxy. Media URLs begin with it.'
    return failure(`${publicUrl} does not lead to the gateway: ${publicProblem}`, advice)
  }
  if (['127.0.0.1', 'localhost', '::1'].includes(host))
    return fine(`The gateway answers at ${local}, for this machine only`)
  return warning(`Media URLs and links begin with ${local}`, 'Set PUBLIC_URL to the address at which others reach it.')
}

export interface Hook {
  owner: string
  url: string
  /** From the environment, and so allowed to be private. */
  trusted?: boolean
  /** The error of a delivery that is failing now. */
  failing?: string
}

/** Posts nothing, since a bot would act on it. It asks the server for its front page, and looks at real deliveries. */
export async function checkHook(
  http: HttpClient,
  { owner, url, trusted, failing }: Hook,
  clocks: OtherClock[],
): Promise<Finding> {
  // The rest of a URL often holds a secret.
  const { origin } = new URL(url)
  const about = `${owner}, at ${origin}`
  try {
    const { date } = await limited(PATIENCE_MS, undefined, (signal) =>
      http.callApi({ url: origin, method: 'HEAD', headers: {}, trusted, signal }),
    )
    const aheadMs = Date.parse(date ?? '') - Date.now()
    if (!Number.isNaN(aheadMs)) clocks.push({ of: origin, aheadMs })
  } catch (error) {
    const advice =
      (error instanceof Refusal && error.hint) || 'Start the receiver, or correct its URL. Messages wait for it.'
    return failure(`${about}: ${messageOf(error)}`, advice)
  }
  const advice = "Read the receiver's log, and the number's Deliveries page in the console."
  return failing
    ? failure(`${about}: ${failing}`, advice)
    : fine(`${about}: its server answers, and no delivery is failing`)
}
