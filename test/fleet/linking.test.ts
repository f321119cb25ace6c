import jsQR from 'jsqr'
import sharp from 'sharp'
import t from 'tap'
import { ClientVersion } from '../../src/whatsapp/client-version.js'
import { instanceClient, ok } from '../support/client.js'
import { startWorld, until } from '../support/world.js'

const world = await startWorld(t)
const { api, sandbox } = world

const create = async () => instanceClient(api, (await ok(api.post('/api/instances'))).instance.id)
const reasonOf = async (instance) => (await instance.get()).body.instance.disconnectReason

async function readQr(instance) {
  const { status, body } = await instance.get('/qr?format=image')
  if (status !== 200) return undefined
  const { data, info } = await sharp(body).ensureAlpha().raw().toBuffer({ resolveWithObject: true })
  return jsQR(new Uint8ClampedArray(data), info.width, info.height).data
}

await t.test('a number links by the QR image', async (t) => {
  const instance = await create()
  t.equal((await instance.get('/qr?format=image')).status, 204)
  t.has(await instance.get('/qr'), { status: 200, body: { status: 'disconnected', qrCode: null } })
  t.match((await instance.post('/connect')).body, {
    instance: { status: 'connecting', qrCode: /^data:image\/png;base64,/ },
  })
  const phone = world.number()
  await sandbox.account(phone).scanQr(await readQr(instance))
  await instance.connected()
  t.has((await instance.get('/qr')).body, { status: 'connected', qrCode: null, phone })
  t.equal((await instance.get('/qr?format=image')).status, 204)
  t.equal((await instance.post('/pair', { phoneNumber: phone })).status, 400, 'a linked number gets no code')
})

await t.test('a change between QR and code restarts pairing', async (t) => {
  const instance = await create()
  const phone = world.number()
  await instance.post('/connect')
  const dead = (await ok(instance.post('/connect', { pairingPhone: phone }))).pairingCode
  t.has((await instance.get('/connection')).body, { pairingCode: dead, qrCode: null })
  t.match((await ok(instance.post('/connect'))).instance, { pairingCode: null, qrCode: String })
  await t.rejects(sandbox.account(phone).typeCode(dead))
  await sandbox.account(phone).typeCode((await ok(instance.post('/pair', { phoneNumber: phone }))).pairingCode)
  await instance.connected()
})

await t.test('a code that the server refuses is never shown, and the next connect gives a QR', async (t) => {
  const instance = await create()
  sandbox.refusePairingCodes()
  const refused = await instance.post('/pair', { phoneNumber: world.number() })
  t.match(refused, { status: 400, body: { code: 'pairing_refused', hint: 'QR' } })
  t.has((await instance.get('/connection')).body, { status: 'disconnected', pairingCode: null })
  await instance.post('/connect')
  await sandbox.account(world.number()).scanQr(await readQr(instance))
  await instance.connected()
})

await t.test('the QR takes a new secret when the server asks for one', async (t) => {
  const instance = await create()
  await instance.post('/connect')
  const stale = await readQr(instance)
  sandbox.refreshPairing(stale)
  await until(async () => (await readQr(instance)) !== stale)
  const fresh = await readQr(instance)
  t.not(fresh.split(',')[3], stale.split(',')[3])
  await sandbox.account(world.number()).scanQr(fresh)
  await instance.connected()
})

await t.test('a passkey step stops pairing with its reason', async (t) => {
  const instance = await create()
  await instance.post('/connect')
  sandbox.requirePasskey()
  await instance.disconnected()
  t.match(await reasonOf(instance), { code: 'passkey_required', advice: String })
})

await t.test('disconnect keeps the link; revoke, clear-auth and delete remove it; all can be repeated', async (t) => {
  const clinic = await world.link()
  for (const _ of [1, 2])
    t.has(await clinic.post('/disconnect'), { status: 200, body: { instance: { status: 'disconnected' } } })
  await until(() => !clinic.account.openSockets)
  for (const _ of [1, 2]) t.equal((await clinic.post('/connect')).status, 200)
  await clinic.connected()
  t.equal(clinic.account.logins, 2)

  for (const remove of [() => clinic.post('/disconnect', { revoke: true }), () => clinic.post('/clear-auth')]) {
    for (const _ of [1, 2]) t.has((await remove()).body, { instance: { status: 'disconnected', linked: false } })
    await until(() => !clinic.account.linked)
    await clinic.account.typeCode((await ok(api.post('/api/onboard', { phone: clinic.phone }))).pairingCode)
    await clinic.connected()
  }
  await ok(clinic.delete())
  await until(() => !clinic.account.linked && !clinic.account.openSockets)
})

await t.test('twenty connects at once make one socket, and a 440 stops it', async (t) => {
  const clinic = await world.link()
  await clinic.post('/disconnect')
  const before = sandbox.connections
  await Promise.all(Array.from({ length: 20 }, () => ok(clinic.post('/connect'))))
  await clinic.connected()
  t.equal(sandbox.connections - before, 1)
  clinic.account.streamError(440)
  await clinic.disconnected()
  t.match(await reasonOf(clinic), { code: 'replaced', advice: '/connect' })
  t.equal(sandbox.connections - before, 1)
})

await t.test('a 500, 503 or drop reconnects; a 403 stops; only a 401 costs the credentials', async (t) => {
  const clinic = await world.link()
  const { account } = clinic
  for (const fault of [() => account.streamError(500), () => account.drop(), () => account.streamError(515)]) {
    const logins = account.logins
    fault()
    await until(() => account.logins > logins)
    await clinic.connected()
  }
  t.equal(await reasonOf(clinic), null)

  account.refuseLogins(403, 1)
  account.drop()
  await clinic.disconnected()
  t.has((await clinic.get()).body.instance, { linked: true, disconnectReason: { code: 'forbidden' } })
  await clinic.post('/connect')
  await clinic.connected()

  account.unlink()
  await clinic.disconnected()
  t.has((await clinic.get()).body.instance, { linked: false, disconnectReason: { code: 'logged_out' } })
  await account.typeCode((await ok(clinic.post('/pair', { phoneNumber: clinic.phone }))).pairingCode)
  await clinic.connected()
})

await t.test('a refused client version is refreshed once, and the credentials are left alone', async (t) => {
  const clinic = await world.link()
  const before = sandbox.connections
  sandbox.refuseVersion(() => true)
  clinic.account.drop()
  await clinic.disconnected()
  t.equal(sandbox.connections - before, 2)
  t.has((await clinic.get()).body.instance, { linked: true, disconnectReason: { code: 'version_refused' } })
  t.match(await api.post('/api/onboard', { phone: world.number() }), {
    status: 503,
    body: { hint: 'WHATSAPP_VERSION' },
  })
  sandbox.refuseVersion(({ 2: build }) => build !== 2_000_000_000)
  await world.restart('SIGTERM', { WHATSAPP_VERSION: '2.3000.2000000000' })
  await clinic.connected()
  sandbox.refuseVersion(null)
})

await t.test('the version is looked up at the first connect only, and falls back to the last good one', async (t) => {
  const answers = [[2, 3000, 7], undefined]
  let stored = [0, 0, 0]
  const lastGood = { get: async () => stored, set: async (version) => (stored = version) }
  const start = () => new ClientVersion({ lookUp: async () => answers.shift(), lastGood })
  const version = start()
  t.equal(answers.length, 2)
  t.same(
    [await version.current(), await version.current()],
    [
      [2, 3000, 7],
      [2, 3000, 7],
    ],
  )
  t.equal(answers.length, 1)
  t.same(await start().current(), [2, 3000, 7])
})

await t.test('with WhatsApp out of reach, onboarding says so and can be repeated', async (t) => {
  const closed = await world.receiver()
  await closed.close()
  const own = await startWorld(t, { sandbox, env: { WHATSAPP_WS_URL: `ws://127.0.0.1:${closed.port}/` } })
  const phone = world.number()
  t.has(await own.api.post('/api/onboard', { phone }), { status: 503, body: { code: 'unreachable' } })
  await own.restart('SIGTERM', sandbox.env)
  t.match(await own.api.post('/api/onboard', { phone }), { status: 200, body: { pairingCode: /-/ } })
})
