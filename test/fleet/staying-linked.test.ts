import { AsyncLocalStorage } from 'node:async_hooks'
import sharp from 'sharp'
import t from 'tap'
import { ok } from '../support/client.js'
import { httpProxy, socksProxy } from '../support/proxies.js'
import { Respond, runCli, startWorld, until } from '../support/world.js'

await t.test('SIGTERM logs nobody out; linked numbers come back staggered, disconnected ones stay down', async (t) => {
  const world = await startWorld(t, { child: true, env: { LOG_LEVEL: 'trace' } })
  const [first, second, resting] = [await world.link(), await world.link(), await world.link()]
  await resting.post('/disconnect')
  const refused = await runCli(['serve'], world.env)
  t.match(refused, { code: 1, output: 'Another wagate process' }, 'a second process is refused')

  // A retry receipt replaces the Signal session, which makes libsignal print the old one.
  const customer = world.customer()
  await customer.send(first.phone, 'A private matter', { corrupt: true })
  await first.hook.waitFor('A private matter')
  customer.failNextDecrypt()
  const { result } = await ok(first.send(customer, 'A private answer'))
  await until(() => customer.undecryptable.length)
  await customer.requestRetry(first.phone, result.messageId)
  await until(() => customer.inbox.length)
  t.equal(await world.gateway.stop(), 0)
  t.notMatch(
    world.gateway.output(),
    /privKey|rootKey|chainKey|<Buffer|"Buffer"|A private|operator-key/,
    'no key or text is printed',
  )

  await until(() => !world.sandbox.openSockets)
  t.ok(first.account.linked && second.account.linked)
  const startedAt = Date.now()
  await world.start({ CONNECT_STAGGER_MS: '1500' })
  await Promise.all([first.connected(), second.connected()])
  t.ok(second.account.loginTimes[1] > Math.max(first.account.loginTimes[1], startedAt + 1500))
  t.has((await resting.get()).body.instance, { status: 'disconnected', linked: true })
  t.equal(resting.account.logins, 1)
})

await t.test('a socket whose handling hangs is replaced, and a quiet one is left alone', async (t) => {
  const world = await startWorld(t, { timings: { deafMs: 2500 } })
  const [quiet, deaf] = [await world.link(), await world.link()]
  // Only on the first socket: the next one may log in at any moment, and asks the same at once.
  deaf.account.stall(({ attrs }) => attrs.xmlns === 'encrypt' && deaf.account.logins === 1)
  deaf.account.requestPreKeys()
  await until(async () =>
    (await deaf.get('/logs')).body.logs.some(({ message }) => message.includes('stopped making progress')),
  )
  await until(() => deaf.account.logins > 1)
  await world.customer().send(deaf.phone, 'Can you hear me?')
  await deaf.hook.waitFor('Can you hear me?')
  t.equal(quiet.account.logins, 1)
})

await t.test('reconnects leave no async context behind to slow every promise', async (t) => {
  const world = await startWorld(t)
  const entered = t.capture(AsyncLocalStorage.prototype, 'run', AsyncLocalStorage.prototype.run)
  const clinic = await world.link({ answer: () => ({ reply: 'Hello' }) })
  const customer = world.customer()
  for (let round = 1; round <= 10; round++) {
    await clinic.post('/disconnect')
    await clinic.post('/connect')
    await customer.send(clinic.phone, `Round ${round}`)
    await until(() => customer.inbox.length === round)
  }
  t.ok(new Set(entered().map(({ target }) => target)).size < 3)
  await until(() => clinic.account.openSockets === 1)
})

await t.test('a message whose ack is cut off by a drop is finished on the next socket', async (t) => {
  const world = await startWorld(t, { timings: { ackMs: 60_000 } })
  const clinic = await world.link()
  const customer = world.customer()
  clinic.account.loseSends()
  const sending = clinic.send(customer, 'Through the drop')
  await until(() => clinic.account.stanzas.some(({ tag }) => tag === 'message'))
  clinic.account.drop()
  const { result } = await ok(sending)
  t.has(result, { sent: true, confirmed: false })
  await until(() => customer.inbox.length)
  t.has(customer.inbox, [{ id: result.messageId, text: 'Through the drop' }])
})

for (const startProxy of [httpProxy, socksProxy]) {
  await t.test(`${startProxy.name} carries the socket and the media both ways`, async (t) => {
    const world = await startWorld(t)
    const proxy = await startProxy(t)
    const clinic = await world.link()
    const saved = await ok(clinic.put('/settings', { proxyUrl: proxy.url }))
    t.notMatch(JSON.stringify(saved), 'secret')
    await until(() => clinic.account.logins === 2)
    await clinic.connected()
    const server = new URL(world.sandbox.url).host
    t.same(proxy.seen, [server])

    const picture = await sharp({ create: { width: 8, height: 8, channels: 3, background: 'red' } })
      .png()
      .toBuffer()
    const files = await world.receiver(() => new Respond(200, picture))
    const customer = world.customer()
    await ok(clinic.send(customer, { messageType: 'image', mediaUrl: files.url }))
    await until(() => customer.inbox.length)
    const fromMediaHost = () => proxy.received.get(world.sandbox.media.host)
    const afterUpload = fromMediaHost()
    t.ok(afterUpload > 0)
    await customer.send(clinic.phone, customer.inbox[0].message)
    t.match(await clinic.hook.waitFor('[Image]'), { media_url: /^http/ })
    t.ok(fromMediaHost() > afterUpload + picture.length)

    await ok(clinic.put('/settings', { proxyUrl: proxy.url.replace('secret', 'wrong') }))
    await until(async () => (await clinic.get()).body.instance.disconnectReason?.code === 'connection_lost')
    t.equal(clinic.account.logins, 2, 'a failing proxy is never bypassed')
  })
}
