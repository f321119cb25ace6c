import { once } from 'node:events'
import { type IncomingMessage, request } from 'node:http'
import { connect, isIP, type Socket } from 'node:net'
import { unescape as unescapeUser } from 'node:querystring'
import { connect as connectTls } from 'node:tls'
import { SECOND } from '../base/time.js'
import { type AllowList, allowedAddresses, bareHost } from './address-policy.js'

/** Opens a TCP connection. Every outgoing connection of the gateway, bar the media store's, is made by one of these. */
export type Dial = (host: string, port: number, forTls?: boolean) => Promise<Socket>

export const PROXY_PROTOCOLS = ['http', 'https', 'socks5', 'socks5h', 'socks4', 'socks']

const CONNECT_MS = 15 * SECOND

async function ready<S extends Socket>(socket: S, event: 'connect' | 'secureConnect'): Promise<S> {
  // A reset that comes before the next owner listens would otherwise end the process.
  socket.on('error', () => {})
  const timer = setTimeout(() => socket.destroy(new Error('timed out while connecting')), CONNECT_MS)
  await once(socket, event).finally(() => clearTimeout(timer))
  return socket
}

export const dialDirect: Dial = (host, port) => ready(connect({ host: bareHost(host), port, noDelay: true }), 'connect')

/** Dials only the addresses that passed the check, so a name cannot change its answer in between. */
export const dialGuarded =
  (allow: AllowList): Dial =>
  async (host, port) => {
    const addresses = await allowedAddresses(host, allow)
    const socket = connect({
      host: bareHost(host),
      port,
      noDelay: true,
      autoSelectFamily: true,
      lookup: (_host, _options, found) => found(null, addresses),
    })
    return ready(socket, 'connect')
  }

export function startTls(socket: Socket, name: string, verify = true): Promise<Socket> {
  const host = bareHost(name)
  const servername = isIP(host) ? undefined : host
  return ready(connectTls({ socket, host, servername, rejectUnauthorized: verify }), 'secureConnect')
}

/** The header value for a user name and password written into a URL. */
export const basicAuth = ({ username, password }: URL): string | undefined =>
  username || password
    ? `Basic ${Buffer.from(`${unescapeUser(username)}:${unescapeUser(password)}`).toString('base64')}`
    : undefined

async function httpTunnel(proxy: URL, socket: Socket, host: string, port: number): Promise<Socket> {
  const target = `${isIP(host) === 6 ? `[${host}]` : host}:${port}`
  const auth = basicAuth(proxy)
  const tunnel = request({
    method: 'CONNECT',
    path: target,
    headers: { host: target, ...(auth && { 'proxy-authorization': auth }) },
    createConnection: () => socket,
  })
  const timer = setTimeout(() => tunnel.destroy(new Error('the proxy did not answer')), CONNECT_MS)
  const [response] = (await once(tunnel.end(), 'connect').finally(() => clearTimeout(timer))) as [IncomingMessage]
  if (response.statusCode === 200) return socket
  socket.destroy()
  throw new Error(`the proxy answered ${response.statusCode}`)
}

async function socksTunnel(proxy: URL, socket: Socket, host: string, port: number): Promise<Socket> {
  const { SocksClient } = await import('socks')
  const tunnel = await SocksClient.createConnection({
    command: 'connect',
    existing_socket: socket,
    destination: { host, port },
    timeout: CONNECT_MS,
    proxy: {
      host: bareHost(proxy.hostname),
      port: socket.remotePort ?? 0,
      type: proxy.protocol === 'socks4:' ? 4 : 5,
      userId: unescapeUser(proxy.username) || undefined,
      password: unescapeUser(proxy.password) || undefined,
    },
  })
  return tunnel.socket
}

/** Dials through an HTTP or SOCKS proxy, which is itself reached by `dial`. */
export const dialThrough =
  (proxy: URL, dial: Dial): Dial =>
  async (host, port) => {
    const scheme = proxy.protocol.slice(0, -1)
    const socket = await dial(proxy.hostname, Number(proxy.port) || ({ http: 80, https: 443 }[scheme] ?? 1080))
    if (scheme.startsWith('socks')) return socksTunnel(proxy, socket, bareHost(host), port)
    return httpTunnel(proxy, scheme === 'https' ? await startTls(socket, proxy.hostname) : socket, bareHost(host), port)
  }
