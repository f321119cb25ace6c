import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import sharp from 'sharp'
import t from 'tap'
import { instanceClient, ok } from '../support/client.js'
import { Respond, startReceiver, startWorld, until } from '../support/world.js'

const fallback = await startReceiver()
t.teardown(() => fallback.close())
const DEFAULT_WEBHOOK_URL = `${fallback.url}hard-to-guess`
const world = await startWorld(t, { env: { DEFAULT_WEBHOOK_URL } })
const { api } = world

const create = async (body, as = api) => instanceClient(as, (await ok(as.post('/api/instances', body))).instance.id)

const mirrored = (id) =>
  JSON.parse(readFileSync(join(world.dataDir, 'instances.json'), 'utf8')).find((row) => row.id === id)

t.test('an instance is created, listed, changed key by key, kept across a restart and deleted', async (t) => {
  const created = await api.post('/api/instances', {
    id: 'desk',
    name: 'Desk',
    webhookUrl: fallback.url,
    behaviorSettings: { behaviorProfile: 'notification-balanced', delayEnabled: false },
    antiBanSettings: { preset: 'conservative' },
  })
  t.has(created, {
    status: 201,
    body: {
      instance: {
        id: 'desk',
        tenantId: 'default',
        status: 'disconnected',
        linked: false,
        behaviorSettings: { phoneNotificationsEnabled: true, delayEnabled: false },
        antiBanSettings: { messagesPerHour: 100 },
      },
    },
  })
  const desk = instanceClient(api, 'desk')
  t.strictSame((await ok(api.get('/api/instances'))).instances, [created.body.instance])
  t.match(await api.post('/api/instances', { id: 'desk', name: 'Other' }), { status: 400, body: { error: /desk/ } })

  const { instance } = await ok(desk.put('', { name: 'Front desk', behaviorSettings: { notificationGraceMs: 10 } }))
  const behaviorSettings = { ...created.body.instance.behaviorSettings, notificationGraceMs: 10 }
  t.strictSame(instance, { ...created.body.instance, name: 'Front desk', behaviorSettings })
  t.strictSame(mirrored('desk'), { id: 'desk', name: 'Front desk', behaviorSettings })
  await world.restart()
  t.strictSame((await ok(desk.get())).instance, instance)

  await ok(desk.delete())
  t.equal((await desk.get()).status, 404)
  t.equal(mirrored('desk'), undefined)
  t.equal((await ok((await create({ id: 'desk' })).get())).instance.webhookUrl, '', 'the id is free, and starts afresh')
})

t.test('of racing creations under one id, one wins', async (t) => {
  const answers = await Promise.all([1, 2, 3].map(() => api.post('/api/instances', { id: 'race' })))
  t.strictSame(answers.map(({ status }) => status).sort(), [201, 400, 400])
})

t.test('only the operator creates instances for another tenant', async (t) => {
  const { tenant, apiKey } = await ok(api.post('/api/tenants', { name: 'Clinic' }))
  const { id } = await create({ tenantId: tenant.id })
  t.has(await ok(world.as(apiKey).get('/api/status')), { instanceCount: 1, instances: [{ id }] })
  t.equal((await world.as(apiKey).post('/api/instances', { tenantId: 'default' })).status, 404)
  t.equal((await api.post('/api/instances', { tenantId: 'nobody' })).status, 404)
})

t.test('pairing gives a code, and is refused once the instance is linked', async (t) => {
  const shop = await create()
  const phoneNumber = world.number()
  await world.sandbox.account(phoneNumber).typeCode((await ok(shop.post('/pair', { phoneNumber }))).pairingCode)
  await shop.connected()
  t.has(await shop.post('/pair', { phoneNumber }), { status: 400, body: { code: 'already_linked' } })
  t.has(await ok(shop.get('/connection')), { status: 'connected', phone: phoneNumber })
})

t.test('deleting a linked instance unlinks the phone', async (t) => {
  const shop = await world.link()
  await ok(shop.delete())
  await until(() => !shop.account.linked)
  t.notMatch(JSON.stringify(await ok(api.get('/api/status'))), shop.id)
})

t.test('the QR comes as JSON or as an image, and never to a read-only key', async (t) => {
  const shop = await create()
  t.match(await ok(shop.get('/qr')), { qrCode: null, message: /connect/ })
  t.equal((await shop.get('/qr?format=image')).status, 204)
  await ok(shop.post('/connect'))
  const { qrCode } = await ok(shop.get('/qr'))
  const image = await shop.get('/qr?format=image')
  t.equal(image.headers['content-type'], 'image/png')
  t.equal(`data:image/png;base64,${image.body.toString('base64')}`, qrCode)

  const reader = instanceClient(world.as((await ok(api.post('/api/keys', { readOnly: true }))).apiKey), shop.id)
  t.equal((await reader.get('/qr')).status, 403)
  t.has(await ok(reader.get('/connection')), { status: 'connecting', qrCode: null })
  t.equal((await ok(reader.get())).instance.qrCode, null)
  await ok(shop.delete())
})

t.test('general settings change one at a time, and the proxy password stays hidden', async (t) => {
  const shop = await create()
  const { settings: defaults } = await ok(shop.get('/settings'))
  t.strictSame(defaults, {
    rejectCalls: false,
    interactiveMode: 'native',
    forwardGroups: false,
    webhookTimeoutMs: 30_000,
    webhookIncludeRaw: false,
    maxAnswerAgeMs: 86_400_000,
    refusalStatus: 200,
    proxyUrl: null,
  })
  await ok(shop.put('/settings', { proxyUrl: `http://me:hunter2@127.0.0.1:${fallback.port}/` }))
  const { settings } = await ok(shop.put('/settings', { refusalStatus: 429 }))
  t.strictSame(settings, { ...defaults, refusalStatus: 429, proxyUrl: `http://me:***@127.0.0.1:${fallback.port}/` })
  t.equal((await ok(shop.put('/settings', { proxyUrl: null }))).settings.proxyUrl, null)
})

t.test('the webhook falls back to the default, whose path other tenants do not learn', async (t) => {
  const shop = await create()
  const own = await world.receiver()
  const inherited = { instanceWebhookUrl: null, effectiveWebhookUrl: DEFAULT_WEBHOOK_URL, usingGlobalDefault: true }
  for (const webhookUrl of ['', null]) {
    await ok(shop.put('/webhook', { webhookUrl: own.url }))
    t.has(await ok(shop.put('/webhook', {})), { effectiveWebhookUrl: own.url, usingGlobalDefault: false })
    await ok(shop.put('/webhook', { webhookUrl }))
    t.has(await ok(shop.get('/webhook')), inherited)
  }
  t.equal((await ok(api.get('/api/webhook'))).defaultWebhookUrl, DEFAULT_WEBHOOK_URL)

  const tenant = world.as((await ok(api.post('/api/tenants', { name: 'Other' }))).apiKey)
  const theirs = await create({}, tenant)
  const told = [
    await ok(tenant.get('/api/webhook')),
    await ok(theirs.get('/webhook')),
    await ok(theirs.post('/webhook/test')),
  ]
  t.notMatch(JSON.stringify(told), 'hard-to-guess')
  t.has(fallback.calls.at(-1), { path: '/hard-to-guess', body: { event: 'test', instance_id: theirs.id } })
})

t.test('profile changes reach WhatsApp', async (t) => {
  const shop = await world.link()
  const { profile } = shop.account
  t.strictSame((await ok(shop.get('/profile'))).profile, { phone: shop.phone, connected: true })
  await ok(shop.put('/profile/name', { name: ' Café 茶 ' }))
  await until(() => profile.name === 'Café 茶')
  await ok(shop.put('/profile/status', { status: 'Open until six' }))
  t.equal(profile.about, 'Open until six')

  const logo = await sharp({ create: { width: 900, height: 500, channels: 3, background: 'red' } })
    .png()
    .toBuffer()
  const host = await world.receiver(({ path }) => new Respond(200, path === '/logo' ? logo : 'not a picture'))
  await ok(shop.put('/profile/picture', { imageUrl: `${host.url}logo` }))
  const { format, width, height } = await sharp(profile.picture).metadata()
  t.strictSame([format, width], ['jpeg', height])
  t.equal((await shop.put('/profile/picture', { imageUrl: `${host.url}page` })).status, 400)
  t.ok(profile.picture, 'a bad picture leaves the old one')
  await ok(shop.delete('/profile/picture'))
  t.notOk(profile.picture)
  t.match(await shop.put('/profile/name', { name: '  ' }), { status: 400, body: { error: /^name/ } })

  await ok(shop.post('/disconnect'))
  t.strictSame((await ok(shop.get('/profile'))).profile, { phone: null, connected: false })
  for (const answer of [await shop.put('/profile/name', { name: 'Late' }), await shop.delete('/profile/picture')]) {
    t.has(answer, { status: 400, body: { code: 'not_connected' } })
  }
})

t.test('a profile given at onboarding is applied as soon as WhatsApp allows it', async (t) => {
  const phone = world.number()
  const account = world.sandbox.account(phone)
  account.holdAppStateKey = true
  const shop = await world.link({ phone, onboard: { profileName: 'Harbour Clinic', profileStatus: 'Weekdays' } })
  await until(() => account.profile.about === 'Weekdays')
  t.not(account.profile.name, 'Harbour Clinic')
  await account.shareAppStateKey()
  await until(() => account.profile.name === 'Harbour Clinic')
  await ok(shop.delete())
})

t.test('the activity log is newest first, bounded, free of message text and kept across a restart', async (t) => {
  const shop = await world.link()
  await world.customer().send(shop.phone, 'private words')
  await shop.hook.waitFor('private words')
  const { logs } = await ok(shop.get('/logs'))
  t.match(logs.at(-1), { level: 'info', message: 'Instance created' })
  t.ok(logs.some(({ level, message }) => level === 'success' && message.includes(shop.phone)))
  t.notMatch(JSON.stringify(logs), 'private words')

  const { instances, store } = world.gateway.services
  for (let n = 1; n <= 700; n++) instances.get(shop.id).delivery.activity.add('info', `entry ${n}`)
  t.has((await ok(shop.get('/logs?limit=2'))).logs, [{ message: 'entry 700' }, { message: 'entry 699' }])
  t.equal((await ok(shop.get('/logs'))).logs.length, 50)
  t.equal((await store.db.selectFrom('logs').select('seq').where('instance_id', '=', shop.id).execute()).length, 500)
  await world.restart()
  t.ok((await ok(shop.get('/logs'))).logs.some(({ message }) => message === 'entry 700'))
})

t.test('health counts without naming, status names, and a generated key opens nothing', async (t) => {
  const fresh = await startWorld(t)
  const shop = await fresh.link({ onboard: { name: 'Shop' } })
  await ok(fresh.api.post('/api/instances', { id: 'idle' }))
  t.match(await ok(fresh.as().get('/api/health')), {
    status: 'ok',
    uptime: Number,
    instances: { total: 2, connected: 1 },
  })
  t.strictSame((await ok(fresh.api.get('/api/status'))).instances, [
    { id: shop.id, name: 'Shop', status: 'connected', phone: shop.phone },
    { id: 'idle', name: 'idle', status: 'disconnected', phone: null },
  ])
  t.equal((await ok(fresh.api.get('/api/webhook'))).defaultWebhookUrl, null)
  const generate = async () => (await ok(fresh.api.post('/api/generate-api-key'))).apiKey
  const key = await generate()
  t.match(key, /[\da-f]{64}/)
  t.not(key, await generate())
  t.equal((await fresh.as(key).get('/api/status')).status, 401)
})
