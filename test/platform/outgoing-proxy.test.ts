import t from 'tap'
import { parseConfig } from '../../src/platform/config.js'
import { proxyFor } from '../../src/platform/net/proxies.js'
import { ok } from '../support/client.js'
import { httpProxy } from '../support/proxies.js'
import { startWorld } from '../support/world.js'

await t.test('with USE_ENV_PROXY, WhatsApp and webhooks go through the proxy, and the guard still holds', async (t) => {
  const proxy = await httpProxy(t)
  const world = await startWorld(t, { env: { HTTP_PROXY: proxy.url, https_proxy: proxy.url } })
  const shop = await world.link()
  const customer = world.customer()
  t.same(proxy.seen, [], 'not unless it is asked for')

  await world.restart('SIGTERM', { USE_ENV_PROXY: 'true' })
  await shop.connected()
  await ok(shop.put('/webhook', { webhookUrl: `http://localhost:${shop.hook.port}/` }))
  await customer.send(shop.phone, 'through the proxy')
  await shop.hook.waitFor('through the proxy')
  t.ok(proxy.seen.includes(new URL(world.env.WHATSAPP_WS_URL).host))
  t.ok(proxy.seen.includes(`127.0.0.1:${shop.hook.port}`), 'the proxy gets the checked address, not the name')

  const files = await world.receiver()
  await world.restart('SIGTERM', { OUTBOUND_ALLOW_HOSTS: '' })
  await shop.connected()
  const refused = await shop.send(customer, { messageType: 'document', mediaUrl: files.url })
  t.equal(refused.body.code, 'address_not_allowed')
  t.notOk(proxy.seen.includes(`127.0.0.1:${files.port}`))
})

await t.test('NO_PROXY names hosts, domains, ports and ranges', async (t) => {
  const NO_PROXY = 'Localhost, .example.com,example.org:8443,10.0.0.0/8,::1'
  const { proxies } = parseConfig({ USE_ENV_PROXY: '1', HTTPS_PROXY: 'proxy.example.net:3128', NO_PROXY })
  const proxied = (host, port = 443, secure = true) => Boolean(proxyFor(proxies, host, port, secure))
  t.same(
    ['localhost', 'example.com', 'a.example.com', '10.1.2.3', '[::1]'].filter((host) => proxied(host)),
    [],
  )
  t.ok(['notexample.com', 'example.org', '192.0.2.1'].every((host) => proxied(host)))
  t.notOk(proxied('example.org', 8443))
  t.notOk(proxied('example.org', 80, false), 'HTTPS_PROXY is not for plain connections')
  t.throws(() => parseConfig({ USE_ENV_PROXY: 'true' }), /needs HTTPS_PROXY/)
})
