import t from 'tap'
import { newLink } from '../../src/fleet/link-page/links.js'
import { STARTS_PER_WINDOW } from '../../src/fleet/link-page/visits.js'
import { FAILED_LOGINS_PER_MINUTE } from '../../src/records/tenants/rate-limits.js'
import { instanceClient, ok } from '../support/client.js'
import { newKey, newTenant } from '../support/tenancy.js'
import { Respond, startWorld, until } from '../support/world.js'

const world = await startWorld(t, { env: { LOG_LEVEL: 'trace' }, timings: { deliveryWindowMs: 1500 } })
const tenant = await newTenant(world, { name: 'Harbour Clinic' })
const PIXEL = 'iVBORw0KGgoAAAANSUhEUgAAAAEAAAABCAYAAAAfFcSJAAAADUlEQVR42mNk+M9QDwADhgGAWjR9awAAAABJRU5ErkJggg=='

/** The calls that the link page makes. */
function visit(linkUrl, instead = {}) {
  const [ownId, ownToken] = new URL(linkUrl).hash.slice(1).split('/')
  const { id = ownId, token = ownToken } = instead
  const [path, headers] = [`/api/instances/${id}/link`, { 'x-link-token': token }]
  return {
    token,
    look: () => world.as().get(path, headers),
    brand: () => world.as().get(`${path}/branding`, headers),
    start: (body = {}) => world.as().post(path, body, headers),
  }
}

async function unlinked(id, fields = {}) {
  await ok(tenant.api.post('/api/instances', { id }))
  return (await ok(tenant.api.post(`/api/instances/${id}/link-url`, fields))).linkUrl
}

await t.test("onboarding's link pairs that number once, and is good for nothing else", async (t) => {
  const phone = world.number()
  const { linkUrl, pairingCode, instanceId } = await ok(tenant.api.post('/api/onboard', { phone }))
  const [page, instance] = [visit(linkUrl), instanceClient(tenant.api, instanceId)]
  t.match(linkUrl, /\/link#wa_[0-9a-f]+\/[0-9a-f]{88,}$/)
  t.match(await page.look(), { body: { link: { state: 'pairing', pairingCode, phone, qrCode: null } } })
  t.match(await page.start({ phone: world.number() }), { status: 400, body: { error: /not the number/ } })
  t.equal((await world.as(page.token).get(instance.path)).status, 401)

  await world.sandbox.account(phone).typeCode(pairingCode)
  await instance.connected()
  t.match(await page.look(), { body: { link: { state: 'linked', pairingCode: null } } })
  t.match(await page.start(), { status: 400, body: { code: 'already_linked' } })
  t.match(await instance.post('/link-url'), { status: 400, body: { code: 'already_linked' } })
  t.equal((await ok(tenant.api.post('/api/onboard', { phone }))).linkUrl, null)

  await ok(instance.post('/clear-auth'))
  for (const call of [page.look, page.start]) t.match(await call(), { status: 410, body: { code: 'link_used' } })
  const fresh = visit((await ok(instance.post('/link-url'))).linkUrl)
  t.match(await fresh.start(), { body: { link: { state: 'pairing', qrCode: /^data:image\/png/ } } })
  t.notMatch(world.gateway.output(), page.token)
})

await t.test('a wrong token, another instance and an unknown one all look the same', async (t) => {
  const linkUrl = await unlinked('first', { phone: '447700900500' })
  await unlinked('second')
  const { token, look } = visit(linkUrl)
  const later = `${token.slice(0, 12)}f${token.slice(13)}`
  const wrong = [
    { token: 'guess' },
    { token: later },
    { token: token.slice(0, 88) },
    { id: 'second' },
    { id: 'absent' },
  ]
  const refused = { success: false, error: 'Link not found', code: 'link_not_found' }
  for (const instead of wrong) {
    const page = visit(linkUrl, instead)
    for (const call of [page.look, page.start, page.brand]) t.strictSame((await call()).body, refused)
  }
  t.equal((await look()).status, 200)
  await ok(tenant.api.delete('/api/instances/first'))
  await unlinked('first')
  t.strictSame((await look()).body, refused, 'nor does it pass to a new instance of the same id')
})

await t.test('a link outlives a restart, but not its time or a suspension', async (t) => {
  const page = visit(await unlinked('lasting', { expiresInMinutes: 5 }))
  await world.restart()
  const { link } = await ok(page.look())
  t.equal(Math.ceil((Date.parse(link.expiresAt) - Date.now()) / 60_000), 5)

  const { services } = world.gateway
  const old = await newLink(services, services.instances.get('lasting'), null, -1)
  t.match(await visit(old.linkUrl).start(), { status: 410, body: { code: 'link_expired' } })
  t.equal((await ok(visit(old.linkUrl).brand())).branding.name, 'Harbour Clinic', 'an expired link keeps its brand')

  await ok(world.api.put(tenant.path, { suspended: true }))
  for (const call of [page.start, page.brand]) t.equal((await call()).status, 403)
  await ok(world.api.put(tenant.path, { suspended: false }))
})

await t.test(
  "a code comes with its number, in whatever digits it was typed, and not to another number's link",
  async (t) => {
    const page = visit(await unlinked('digits'))
    for (const [phone, pairingPhone] of [
      ['+٤٤ ٧٧٠٠ ٩٠٠٥٠١', '447700900501'],
      ['+४४ ७७०० ९००५०२', '447700900502'],
    ]) {
      t.match((await ok(page.start({ phone }))).link, { phone: null, pairingCode: /-/, pairingPhone })
    }
    const { linkUrl } = await ok(tenant.api.post('/api/instances/digits/link-url', { phone: '447700900503' }))
    t.has((await ok(visit(linkUrl).look())).link, { pairingCode: null, pairingPhone: null })
    t.equal((await ok(page.start())).link.pairingPhone, null)
  },
)

await t.test('a visitor can ask for only so many codes', async (t) => {
  const page = visit(await unlinked('eager'))
  const phone = world.number()
  for (let n = 0; n < STARTS_PER_WINDOW; n++) await ok(page.start({ phone }))
  t.match(await page.start({ phone }), { status: 429, headers: { 'retry-after': /^\d+$/ } })
})

await t.test(
  "a link shows its tenant's brand, whose logo must be a small raster image and whose way back a web address",
  async (t) => {
    const page = visit(await unlinked('branded'))
    t.strictSame((await ok(page.brand())).branding, {
      name: 'Harbour Clinic',
      logo: null,
      color: null,
      language: null,
      returnUrl: null,
    })
    const brand = {
      name: 'Harbour',
      logo: `data:image/png;base64,${PIXEL}`,
      color: '#1d4ed8',
      language: 'pt',
      returnUrl: 'https://example.com/done?plan=1',
    }
    await ok(tenant.api.put('/api/branding', brand))
    for (const bad of [
      { logo: 'https://example.com/logo.png' },
      { logo: `data:image/svg+xml;base64,${btoa('<svg/>')}` },
      { logo: `data:image/png;base64,${btoa('<html>')}` },
      { logo: brand.logo.replace('==', 'A'.repeat(150_000)) },
      { color: 'red; background: url(x)' },
      { language: 'tlh' },
      { returnUrl: 'javascript://example.com/%0Aalert(1)' },
      { returnUrl: 'data:text/html,hello' },
      { returnUrl: '//example.com' },
      { returnUrl: 'https://bank.example.com@example.com' },
    ]) {
      t.match(await tenant.api.put('/api/branding', bad), { status: 400, body: { error: Object.keys(bad)[0] } })
    }
    await ok(world.api.put(`/api/branding?tenantId=${tenant.id}`, { color: null }))
    t.strictSame((await ok(page.brand())).branding, { ...brand, color: null })
    const cleared = await ok(tenant.api.put('/api/branding', { language: null, returnUrl: '' }))
    t.strictSame(cleared.branding, { ...brand, color: null, language: null, returnUrl: null })
    t.equal((await ok(world.api.get('/api/branding'))).branding.name, null)
  },
)

await t.test('the overview counts traffic, webhook trouble and the queue of what a key covers', async (t) => {
  const shop = await world.link({ api: tenant.api, answer: () => new Respond(500) })
  const { api } = await newKey(world, tenant.api, { instanceId: shop.id })
  const figures = async () => (await ok(api.get('/api/overview'))).instances
  const customer = world.customer()
  await ok(shop.send(customer, 'now'))
  await ok(shop.send(customer, 'and again'))
  await ok(shop.send(customer, { message: 'later', sendAt: new Date(Date.now() + 3_600_000).toISOString() }))
  await customer.send(shop.phone, 'hello')
  await until(async () => (await figures())[0].failingDeliveries === 1)
  await until(async () => (await figures())[0].deadDeliveries)
  t.strictSame(await figures(), [
    { id: shop.id, sentToday: 2, receivedToday: 1, failingDeliveries: 0, deadDeliveries: 1, queued: 1 },
  ])
  t.strictSame((await ok((await newTenant(world)).api.get('/api/overview'))).instances, [])
})

await t.test('guessing tokens is cut off, while a link that was in use goes on working', async (t) => {
  const linkUrl = await unlinked('guessed')
  await ok(visit(linkUrl).look())
  for (let n = 0; n < FAILED_LOGINS_PER_MINUTE; n++) await visit(linkUrl, { token: `guess${n}` }).look()
  t.equal((await visit(linkUrl, { token: 'another' }).look()).status, 429)
  t.equal((await visit(linkUrl).look()).status, 200)
})
