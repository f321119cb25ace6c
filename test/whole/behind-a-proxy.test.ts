import t from 'tap'
import { Agent, setGlobalDispatcher } from 'undici'
import { parse } from 'yaml'
import { createClient } from '../../src/client/index.js'
import { FAILED_LOGINS_PER_MINUTE } from '../../src/records/tenants/rate-limits.js'
import { skip, startBrowser } from '../support/browser.js'
import { apiClient, instanceClient, ok } from '../support/client.js'
import { missingNginx, startNginx } from '../support/front-proxies.js'
import { connectMcp } from '../support/mcp.js'
import { pdf, picture } from '../support/media-fixtures.js'
import { freePort } from '../support/servers.js'
import { openSocket } from '../support/socket.js'
import { checkResponse } from '../support/spec-check.js'
import { KEY, startWorld, until } from '../support/world.js'

const PASSWORD = 'open sesame'
const PORT = await freePort()
const world = await startWorld(t, { start: false, env: { PORT: String(PORT), DOCS_REVEAL_PASSWORD: PASSWORD } })

async function auditedAddress(api, forwardedFor) {
  await ok(api.post('/api/keys', { name: 'Probe' }, { 'x-forwarded-for': forwardedFor }))
  return (await ok(api.get('/api/audit'))).entries[0].ip
}

await t.test('a port in X-Forwarded-For is no part of the address', async (t) => {
  await world.start({ TRUST_PROXY: '127.0.0.1,198.51.100.0/24', PUBLIC_URL: 'https://example.com/api' })
  t.teardown(() => world.gateway.stop())
  for (const [header, address] of [
    ['192.0.2.7:51234', '192.0.2.7'],
    ['[2001:db8::7]:51234', '2001:db8::7'],
    ['[2001:db8::7]', '2001:db8::7'],
    ['2001:db8::7:443', '2001:db8::7:443'],
    ['2001:db8::7:51234', '2001:db8::7'],
    ['2001:db8:0:0:0:0:0:7:443', '2001:db8:0:0:0:0:0:7'],
    ['203.0.113.1, 192.0.2.7:51234,198.51.100.9:443', '192.0.2.7'],
  ]) {
    t.equal(await auditedAddress(world.api, header), address, header)
  }
  const guess = (from) => world.as('wrong').get('/api/me', { 'x-forwarded-for': from })
  for (let n = 0; n < FAILED_LOGINS_PER_MINUTE; n++) await guess(`192.0.2.50:${4000 + n}`)
  t.match(await guess('192.0.2.50:5000'), { status: 429 }, 'a new port gives no new tries')
  t.match(await guess('192.0.2.51:5000'), { status: 401 }, 'and another client keeps its own')
})

await t.test('the Cloud API is served where PUBLIC_URL ends in /cloud too', async (t) => {
  await world.start({ PUBLIC_URL: 'https://example.com/cloud' })
  t.teardown(() => world.gateway.stop())
  const response = await fetch(`${world.url}/cloud/v24.0/447700900998`, { headers: { authorization: `Bearer ${KEY}` } })
  t.match(await response.json(), { error: { code: 100, message: /no linked number/ } })
})

await t.test("behind the manual's nginx, under HTTPS and a path", { skip: missingNginx() }, async (t) => {
  const { ca, env } = await startNginx(t, PORT)
  setGlobalDispatcher(new Agent({ connect: { ca } }))
  await world.start(env)
  const url = env.PUBLIC_URL
  const api = apiClient(() => url, KEY, checkResponse)
  const shop = await world.link({ api, answer: () => ({}) })
  const customer = world.customer()

  await t.test('the client, the WebSocket and MCP work', async (t) => {
    const socket = await openSocket({ url }, '', { ca })
    t.teardown(() => socket.socket.terminate())
    await socket.ask({ type: 'auth', apiKey: KEY }, 'auth_success')
    await socket.settled()
    await customer.send(shop.phone, 'Are you open?')
    await socket.waitFor('message', ({ message }) => message === 'Are you open?')
    await createClient({ url, apiKey: KEY }).send(shop.id, { to: customer.number, message: 'Until six' })
    t.match(await until(() => customer.inbox[0]), { text: 'Until six' })
    t.match(JSON.stringify(await (await connectMcp(t, url, KEY)).use('list_instances')), shop.id)
    t.equal(await auditedAddress(api, '192.0.2.7'), '127.0.0.1', 'a client cannot claim an address')
  })

  await t.test('a large file goes up, comes down by its signed URL, and is sent', async (t) => {
    const file = pdf(30 << 20)
    const form = new FormData()
    form.append('file', new Blob([file], { type: 'application/pdf' }), 'menu.pdf')
    const stored = await ok(api.post('/api/upload', form))
    t.ok(stored.url.startsWith(`${url}/media/`))
    t.ok(file.equals(Buffer.from(await (await fetch(stored.url)).arrayBuffer())))
    t.equal(await (await fetch(stored.url, { headers: { range: 'bytes=1-3' } })).text(), 'PDF')
    t.equal((await fetch(`${stored.url}x`)).status, 403)
    await ok(shop.send(customer, { messageType: 'document', mediaUrl: stored.url }))
    const sent = await until(() => customer.inbox[1])
    t.equal(Number(sent.message.documentMessage.fileLength), file.length)
    t.match(await shop.send(customer, 'x'.repeat(25 << 20)), { status: 413, body: { code: 'body_too_large' } })
  })

  await t.test("the docs and the spec's server keep the path, whether or not a proxy passes it on", async (t) => {
    for (const base of [url, world.url]) {
      t.match(await fetch(`${base}/docs?a=1`), { status: 200, url: `${base}/docs/?a=1` })
      t.equal((await fetch(`${base}/link/?lang=de`)).url, `${base}/link?lang=de`)
      for (const address of [`${base}/openapi.json`, `${base}/openapi.yaml`]) {
        const server = new URL(parse(await (await fetch(address)).text()).servers[0].url, address)
        t.equal(server.pathname, '/wa')
        t.equal((await fetch(`${server}/api/health`)).status, 200)
      }
    }
    t.equal((await fetch(`${world.url}/wa`)).url, `${world.url}/wa/`)
    t.equal((await fetch(`${world.url}/wallet`)).status, 404)
  })

  await t.test('in a browser', { skip }, async (t) => {
    const browser = await startBrowser(t)
    const open = (address) => browser.open(address, { ignoreHTTPSErrors: true })

    await browser.test('the console shows a picture as it arrives', async () => {
      const page = await open(url)
      await page.getByLabel('API key').fill(KEY)
      await page.keyboard.press('Enter')
      await page.getByText(shop.phone.slice(-6)).first().waitFor()
      await page.goto(`${url}/#/numbers/${shop.id}/inbox/${encodeURIComponent(customer.jid)}`)
      await page.locator('.bubble', { hasText: 'Until six' }).waitFor()
      await customer.send(shop.phone, await world.sandbox.media.put('image', await picture('png')))
      await page.waitForFunction(() => document.querySelector('.bubble img[src*="/wa/media/"]')?.naturalWidth)
      await page.close()
    })

    await browser.test('the link page links a number', async () => {
      const phone = world.number()
      const instance = instanceClient(api, (await ok(api.post('/api/instances', {}))).instance.id)
      const page = await open((await ok(instance.post('/link-url', { phone }))).linkUrl)
      await world.sandbox.account(phone).typeCode(await page.getByLabel('Pairing code').textContent())
      await instance.connected()
      await page.close()
    })

    await browser.test('the docs load the spec, name the server and reveal the key', async () => {
      const page = await open(`${url}/docs`)
      await page.getByText(url, { exact: true }).first().waitFor()
      await page.locator('#reveal-key input').fill(PASSWORD)
      await page.keyboard.press('Enter')
      await page.locator('#reveal-key output', { hasText: KEY }).waitFor()
      await page.close()
    })
  })
})
