import { once } from 'node:events'
import { createServer, type RequestListener } from 'node:http'
import { type AddressInfo, connect, createServer as createTcpServer, type Server, type Socket } from 'node:net'
import { text } from 'node:stream/consumers'
import t, { type Test } from 'tap'
import { isAllowed, parseAllowList } from '../../src/platform/net/address-policy.js'
import { dispatcherOver } from '../../src/platform/net/agents.js'
import { dialGuarded, dialThrough } from '../../src/platform/net/dial.js'
import { HttpClient } from '../../src/platform/net/http-client.js'

const REFUSED = { code: 'address_not_allowed', message: /OUTBOUND_ALLOW_HOSTS/ }

async function listen(t: Test, server: Server) {
  const sockets: Socket[] = []
  server.on('connection', (socket) => sockets.push(socket.on('error', () => {})))
  await once(server.listen(0, '127.0.0.1'), 'listening')
  t.teardown(() => {
    server.close()
    for (const socket of sockets) socket.destroy()
  })
  return { port: (server.address() as AddressInfo).port, sockets }
}

const serve = (t: Test, handle: RequestListener) => listen(t, createServer(handle))

function client(t: Test, allow: string) {
  const http = new HttpClient(parseAllowList(allow))
  t.teardown(() => http.close())
  const post = (url: string, more = {}) => http.post({ url, headers: {}, body: '{}', timeoutMs: 5000, ...more })
  return { http, post }
}

t.test('only public addresses are allowed unless listed', async (t) => {
  const none = parseAllowList('')
  const reserved = `0.0.0.0 10.1.2.3 100.64.0.1 127.0.0.1 169.254.169.254 172.16.0.1 192.168.1.1 198.18.0.1 224.0.0.1
    255.255.255.255 :: ::1 ::ffff:10.0.0.1 ::ffff:7f00:1 ::7f00:1 64:ff9b::a00:1 2002:a00:1:: fc00::1 fe80::1 ff02::1`
  t.same(
    reserved.split(/\s+/).filter((address) => isAllowed('example.com', address, none)),
    [],
  )
  for (const address of ['93.184.216.34', '::ffff:93.184.216.34', '2606:2800:220:1::1']) {
    t.ok(isAllowed('example.com', address, none), address)
  }
  const listed = parseAllowList('N8N.example.com., 10.0.0.0/24 [fd00::1]')
  t.ok(isAllowed('n8n.example.com', '172.16.0.1', listed))
  t.ok(isAllowed('example.com', '::ffff:10.0.0.9', listed))
  t.ok(isAllowed('example.com', 'fd00::1', listed))
  t.notOk(isAllowed('example.com', '10.0.1.9', listed))
  t.throws(() => parseAllowList('http://n8n:5678'), /no scheme or port/)
})

t.test('loopback is refused in every spelling, before any connection', async (t) => {
  const { port, sockets } = await serve(t, (_request, response) => response.end())
  const { http, post } = client(t, '')
  for (const host of ['127.0.0.1', 'localhost', '127.1', '2130706433', '0x7f.1', '[::ffff:127.0.0.1]']) {
    const url = `http://${host}:${port}/`
    await t.rejects(post(url), REFUSED, host)
    await t.rejects(http.download(url, 'mediaUrl'), REFUSED)
    await t.rejects(http.check(url, 'webhookUrl'), REFUSED)
  }
  await t.rejects(http.download('ftp://example.com/a', 'mediaUrl'), /must be a URL that starts with http/)
  t.equal(sockets.length, 0)
  t.match(await post(`http://127.0.0.1:${port}/`, { trusted: true }), { status: 200 }, "the operator's own URL passes")
})

t.test('each redirect is checked, and takes no password along', async (t) => {
  const target = await serve(t, (request, response) => response.end(`auth: ${request.headers.authorization}`))
  const { port } = await serve(t, (request, response) => {
    const location = request.url === '/loop' ? '/loop' : `http://${request.url?.slice(1)}:${target.port}/`
    response.writeHead(302, { location }).end()
  })
  const { http, post } = client(t, 'localhost')
  await t.rejects(http.download(`http://localhost:${port}/127.0.0.1`, 'mediaUrl'), REFUSED)
  t.match(await post(`http://localhost:${port}/localhost`), { status: 302 }, 'a webhook follows none')
  t.equal(target.sockets.length, 0)
  const followed = await http.download(`http://user:secret@localhost:${port}/localhost`, 'mediaUrl')
  t.equal(await text(followed.body), 'auth: undefined')
  const direct = await http.download(`http://user:p%40ss@localhost:${target.port}/`, 'mediaUrl')
  t.equal(await text(direct.body), `auth: Basic ${btoa('user:p@ss')}`)
  await t.rejects(http.download(`http://localhost:${port}/loop`, 'mediaUrl'), /redirects more than 5 times/)
})

t.test('a receiver cannot hold a post for ever or fill the memory', async (t) => {
  const { post } = client(t, '127.0.0.1')
  const mute = await listen(t, createTcpServer())
  const stalling = await serve(t, (_request, response) => response.write('{'))
  const endless = await serve(t, (_request, response) => response.write(Buffer.alloc(1 << 20, 'x')))
  for (const url of [
    `http://127.0.0.1:${mute.port}`,
    `https://127.0.0.1:${mute.port}`,
    `http://127.0.0.1:${stalling.port}`,
  ]) {
    await t.rejects(post(url, { timeoutMs: 100 }), /no answer within 0.1 s/)
  }
  t.equal((await post(`http://127.0.0.1:${endless.port}`)).text.length, 256 * 1024)
  await t.rejects(post(`http://127.0.0.1:${endless.port}`, { signal: AbortSignal.abort() }), /stopping/)
})

t.test('HTTP and SOCKS proxies carry a connection, and are guarded themselves', async (t) => {
  const target = await serve(t, (_request, response) => response.end('through'))
  const splice = (socket: Socket) => socket.pipe(connect(target.port, '127.0.0.1').on('error', () => {})).pipe(socket)
  const tunnels = createServer().on('connect', (request, socket: Socket) => {
    if (request.headers['proxy-authorization'] !== `Basic ${btoa('user:secret')}`) {
      return void socket.end('HTTP/1.1 407 No\r\n\r\n')
    }
    socket.write('HTTP/1.1 200 OK\r\n\r\n')
    splice(socket)
  })
  const socks = createTcpServer(async (socket) => {
    await once(socket, 'data')
    socket.write(Buffer.of(5, 2))
    const [login] = await once(socket, 'data')
    socket.write(Buffer.of(1, login.includes('secret') ? 0 : 1))
    socket.once('data', () => {
      socket.write(Buffer.of(5, 0, 0, 1, 0, 0, 0, 0, 0, 0))
      splice(socket)
    })
  })
  const proxies = { http: await listen(t, tunnels), socks5: await listen(t, socks) }
  for (const [scheme, { port }] of Object.entries(proxies)) {
    const get = async (password: string, allow: string) => {
      const proxy = new URL(`${scheme}://user:${password}@127.0.0.1:${port}`)
      const agent = dispatcherOver(dialThrough(proxy, dialGuarded(parseAllowList(allow))))
      t.teardown(() => agent.destroy())
      return (await agent.request({ origin: `http://127.0.0.1:${target.port}`, path: '/', method: 'GET' })).body.text()
    }
    t.equal(await get('secret', '127.0.0.1'), 'through', scheme)
    await t.rejects(get('wrong', '127.0.0.1'), /407|Authentication failed/)
    await t.rejects(get('secret', ''), REFUSED)
  }
})
