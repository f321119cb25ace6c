import { lookup } from 'node:dns/promises'
import { isIP } from 'node:net'
import ipaddr from 'ipaddr.js'
import { badRequest, invalidField, Refusal } from '../base/errors.js'
import { SECOND, within } from '../base/time.js'

/** Private destinations that the operator has opened to user-supplied URLs. */
export interface AllowList {
  names: Set<string>
  ranges: [ipaddr.IPv4 | ipaddr.IPv6, number][]
}

/** A URL's host as DNS and sockets want it: no brackets, no trailing dot. */
export const bareHost = (host: string): string => host.replace(/^\[|\]$|\.$/g, '').toLowerCase()

export function parseAllowList(text: string): AllowList {
  const list: AllowList = { names: new Set(), ranges: [] }
  for (const entry of text
    .split(/[\s,]+/)
    .filter(Boolean)
    .map(bareHost)) {
    if (isIP(entry)) {
      const address = ipaddr.process(entry)
      list.ranges.push([address, address.kind() === 'ipv4' ? 32 : 128])
    } else if (ipaddr.isValidCIDR(entry)) list.ranges.push(ipaddr.parseCIDR(entry))
    else if (/^[a-z\d_][a-z\d_.-]*$/.test(entry)) list.names.add(entry)
    else
      throw new Error(`has "${entry}", which is not a host name, an address or a CIDR range (give no scheme or port)`)
  }
  return list
}

/** Whether `host`, found at `address`, may be reached: it is on the public internet, or it is listed. */
export function isAllowed(host: string, address: string, allow: AllowList): boolean {
  const ip = ipaddr.process(address)
  // Outside 2000::/3 lie the forms that embed an IPv4 address, and nothing that is routed publicly.
  const isPublic = ip.range() === 'unicast' && (ip.kind() === 'ipv4' || ip.match(ipaddr.parseCIDR('2000::/3')))
  return (
    isPublic || allow.names.has(host) || allow.ranges.some((range) => range[0].kind() === ip.kind() && ip.match(range))
  )
}

/** The addresses of `host` that may be dialled. Callers connect to these and never resolve the name again. */
export async function allowedAddresses(name: string, allow: AllowList): Promise<{ address: string; family: number }[]> {
  const host = bareHost(name)
  const found = isIP(host) ? [{ address: host, family: isIP(host) }] : await lookup(host, { all: true })
  const allowed = found.filter(({ address }) => isAllowed(host, address, allow))
  if (allowed.length) return allowed
  throw badRequest(
    'address_not_allowed',
    `${host} is a private or reserved address, and is not listed in OUTBOUND_ALLOW_HOSTS`,
    `The operator can add ${host} to OUTBOUND_ALLOW_HOSTS.`,
  )
}

export function parseUrl(text: string, field: string, protocols = ['http', 'https']): URL {
  const url = URL.canParse(text) ? new URL(text) : undefined
  if (url?.hostname && protocols.includes(url.protocol.slice(0, -1))) return url
  throw invalidField(field, `must be a URL that starts with ${protocols.map((each) => `${each}://`).join(' or ')}`)
}

/**
 * Checks a URL as it is saved, so that a mistake shows at once and not as failing deliveries.
 * A name that does not resolve yet passes: the check that counts is made again at every connect.
 */
export async function checkUrl(text: string, field: string, allow: AllowList, protocols?: string[]): Promise<void> {
  const { hostname } = parseUrl(text, field, protocols)
  try {
    await within(SECOND, allowedAddresses(hostname, allow))
  } catch (error) {
    if (error instanceof Refusal) throw badRequest(error.code, `${field}: ${error.message}`, error.hint)
  }
}
