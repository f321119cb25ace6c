import { isIP } from 'node:net'
import ipaddr from 'ipaddr.js'
import { type AllowList, allowedAddresses, bareHost } from './address-policy.js'
import { type Dial, dialDirect, dialGuarded, dialThrough } from './dial.js'

/** The operator's way out of the network: `HTTPS_PROXY`, `HTTP_PROXY` and the entries of `NO_PROXY`. */
export interface Proxies {
  secure?: string
  plain?: string
  except: string[]
}

/** An entry is `*`, a CIDR range, or a host with or without a port. A name covers the names below it. */
function covers(entry: string, host: string, port: number): boolean {
  if (entry === '*') return true
  if (ipaddr.isValidCIDR(entry)) {
    const range = ipaddr.parseCIDR(entry)
    return isIP(host) > 0 && ipaddr.process(host).kind() === range[0].kind() && ipaddr.process(host).match(range)
  }
  const [, name = entry, onlyPort = port] = (!isIP(entry) && /^(.*):(\d+)$/.exec(entry)) || []
  const domain = bareHost(name.replace(/^\*?\./, ''))
  return Number(onlyPort) === port && (host === domain || (!isIP(host) && host.endsWith(`.${domain}`)))
}

export function proxyFor(proxies: Proxies | undefined, host: string, port: number, secure = true): URL | undefined {
  const proxy = secure ? proxies?.secure : proxies?.plain
  return proxy && !proxies?.except.some((entry) => covers(entry, bareHost(host), port)) ? new URL(proxy) : undefined
}

/** For WhatsApp and for the addresses that the operator has set. */
export const dialOwn =
  (proxies?: Proxies): Dial =>
  (host, port, secure) => {
    const proxy = proxyFor(proxies, host, port, secure)
    return (proxy ? dialThrough(proxy, dialDirect) : dialDirect)(host, port)
  }

/** For addresses that users supply. A proxy is given the address that passed the guard, and never the name. */
export const dialForUsers =
  (allow: AllowList, proxies?: Proxies): Dial =>
  async (host, port, secure) => {
    const proxy = proxyFor(proxies, host, port, secure)
    if (!proxy) return dialGuarded(allow)(host, port)
    const [first] = (await allowedAddresses(host, allow)).sort((a, b) => a.family - b.family)
    return dialThrough(proxy, dialDirect)(first?.address ?? '', port)
  }
