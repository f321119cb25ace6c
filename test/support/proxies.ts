import { once } from 'node:events'
import { createServer as createHttpServer } from 'node:http'
import { connect, createServer } from 'node:net'

function tunnel(client, host, port, { seen, received }, accepted) {
  const target = `${host}:${port}`
  seen.push(target)
  if (host !== '127.0.0.1') return client.destroy()
  const upstream = connect(port, host, () => {
    client.write(accepted)
    upstream.on('data', (chunk) => received.set(target, (received.get(target) ?? 0) + chunk.length))
    client.pipe(upstream).pipe(client)
  })
  for (const [one, other] of [
    [client, upstream],
    [upstream, client],
  ])
    one.on('error', () => {}).on('close', () => other.destroy())
}

async function listen(t, server, scheme, traffic) {
  await once(server.listen(0, '127.0.0.1'), 'listening')
  t.teardown(() => void server.close())
  return { url: `${scheme}://user:secret@127.0.0.1:${server.address().port}`, ...traffic }
}

/**
 * A proxy for loopback targets that wants the password `secret`. `seen` lists what it was asked to reach, and
 * `received` counts the bytes that came from each.
 */
export function httpProxy(t) {
  const traffic = { seen: [], received: new Map() }
  const server = createHttpServer().on('connect', ({ url, headers }, client) => {
    if (headers['proxy-authorization'] !== `Basic ${btoa('user:secret')}`) return client.end('HTTP/1.1 407 No\r\n\r\n')
    const [host, port] = url.split(':')
    tunnel(client, host, Number(port), traffic, 'HTTP/1.1 200 OK\r\n\r\n')
  })
  return listen(t, server, 'http', traffic)
}

export function socksProxy(t) {
  const traffic = { seen: [], received: new Map() }
  const server = createServer(async (client) => {
    const answer = async (bytes) => {
      if (bytes) client.write(Buffer.from(bytes))
      return (await once(client, 'data'))[0]
    }
    await answer()
    if (!(await answer([5, 2])).includes('secret')) return client.destroy()
    const request = await answer([1, 0])
    tunnel(
      client,
      request.subarray(4, 8).join('.'),
      request.readUInt16BE(8),
      traffic,
      Buffer.from([5, 0, 0, 1, 0, 0, 0, 0, 0, 0]),
    )
  })
  return listen(t, server, 'socks5', traffic)
}
