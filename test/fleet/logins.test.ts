import { Curve, getNextPreKeysNode, signedKeyPair } from '@whiskeysockets/baileys'
import t from 'tap'
import { ok } from '../support/client.js'
import { linked } from '../support/plain-baileys.js'
import { expectViolations, startWorld, until } from '../support/world.js'

const world = await startWorld(t, { timings: { reconnectScale: 0.002, ackMs: 1500 } })
const { api, sandbox } = world

const view = async (instance) => (await instance.get()).body.instance
const stoppedBy = (instance, code) =>
  until(async () => {
    const now = await view(instance)
    return now.status === 'disconnected' && now.disconnectReason?.code === code && now
  })
const control = (method, path, body) =>
  fetch(`${sandbox.url}/accounts/${path}`, {
    method,
    ...(body && { headers: { 'content-type': 'application/json' }, body: JSON.stringify(body) }),
  })
const isLogOut = ({ content }) => content?.[0]?.tag === 'remove-companion-device'

async function offline(options) {
  const clinic = await world.link(options)
  await ok(clinic.post('/disconnect'))
  await until(() => !clinic.account.openSockets)
  return clinic
}

await t.test('a temporary ban alerts, shows its end, and holds logins back across a restart', async (t) => {
  const alerts = await world.receiver()
  const own = await startWorld(t, { sandbox, env: { ALERT_WEBHOOK_URL: alerts.url } })
  const clinic = await own.link({ phone: world.number() })
  const { account } = clinic
  const month = 30 * 86_400
  t.equal((await control('POST', `${clinic.phone}/ban`, { code: 402, reason: 104, expire: month })).status, 200)
  const banned = await stoppedBy(clinic, 'temporarily_banned')
  t.match(banned, { linked: true, risk: 'critical', disconnectReason: { message: 'the same message' } })
  const { until: end } = banned.disconnectReason
  t.ok(Math.abs(Date.parse(end) - Date.now() - month * 1000) < 30_000)
  await until(() => JSON.stringify(alerts.bodies).includes(`banned the number until ${end}`))

  const tries = account.attemptTimes.length
  await own.restart()
  t.has(await view(clinic), { status: 'disconnected', risk: 'critical', disconnectReason: { until: end } })
  await ok(clinic.post('/disconnect'))
  t.match(await clinic.post('/connect'), { status: 409, body: { code: 'temporarily_banned', error: end } })
  t.equal(account.attemptTimes.length, tries)

  await ok(clinic.post('/connect', { force: true }))
  await until(() => account.attemptTimes.length > tries)
  await stoppedBy(clinic, 'temporarily_banned')
  t.match(expectViolations(sandbox), [{ rule: 'login-during-ban' }])
  await control('DELETE', `${clinic.phone}/ban`)
  await ok(clinic.post('/connect', { force: true }))
  await clinic.connected()
})

await t.test('at the end of a ban the number logs in by itself, unless it was disconnected', async (t) => {
  const [resting, clinic] = [await world.link(), await world.link()]
  resting.account.ban({ code: 402, expire: 2 })
  await stoppedBy(resting, 'temporarily_banned')
  await ok(resting.post('/disconnect'))
  clinic.account.ban({ code: 402, expire: 3 })
  await stoppedBy(clinic, 'temporarily_banned')
  await world.customer().send(clinic.phone, 'Still there?')
  await clinic.hook.waitFor('Still there?')
  t.equal(clinic.account.attemptTimes.length, 3, 'the first login, the refused one and the last')
  await clinic.connected()
  t.has(await view(clinic), { disconnectReason: null, risk: 'critical' })
  t.equal(resting.account.attemptTimes.length, 2)
})

await t.test('each refusal of a login has its meaning, and none is retried for ever', async (t) => {
  const clinic = await world.link()
  const { account } = clinic
  const cases = [
    [409, 'client_refused', 1, /Upgrade/],
    [400, 'login_refused', 5, /general failure/],
    [413, 'login_refused', 5, /expired/],
    [414, 'login_refused', 5, /invalid/],
    [415, 'login_refused', 5, /not found/],
    [418, 'login_refused', 5, /unknown/],
    [501, 'login_refused', 5, /experimental/],
    [477, 'login_refused', 5, /477/],
    [403, 'forbidden', 1, /phone/],
    [402, 'temporarily_banned', 1, /how long/],
    [406, 'banned', 1, /review/],
  ]
  for (const [status, code, tries, words] of cases) {
    await ok(clinic.post('/disconnect'))
    const before = account.attemptTimes.length
    account.refuseLogins(status)
    await ok(clinic.post('/connect'))
    const { linked, disconnectReason } = await stoppedBy(clinic, code)
    t.same([linked, account.attemptTimes.length - before], [true, tries], `${status}`)
    t.match(`${disconnectReason.message} ${disconnectReason.advice}`, words)
  }
  t.equal((await view(clinic)).risk, 'critical')
  account.refuseLogins(500, 6)
  await ok(clinic.post('/connect'))
  await clinic.connected()
})

await t.test('a stream error costs the credentials only when it says that the device is gone', async (t) => {
  const clinic = await world.link()
  const { account } = clinic
  const streamError = (attrs, content) => account.inject({ tag: 'stream:error', attrs, content })
  for (const fault of [
    () => control('POST', `${clinic.phone}/faults`, { type: 'breakStream', kind: 'xml-not-well-formed' }),
    () => account.streamError('ack'),
    () => account.streamError(503),
    () => account.streamError(599),
    () => streamError({ code: '401' }),
  ]) {
    const { logins } = account
    await fault()
    await until(() => account.logins > logins)
    await clinic.connected()
  }
  streamError({ code: '401' }, [{ tag: 'conflict', attrs: { type: 'replaced' } }])
  t.has(await stoppedBy(clinic, 'replaced'), { linked: true })

  for (const code of [516, 'device_removed']) {
    const gone = await world.link()
    gone.account.streamError(code)
    t.has(await stoppedBy(gone, 'logged_out'), { linked: false, risk: 'high' })
  }
})

await t.test('unlinking an offline number logs out, stores what waited, and sends nothing', async (t) => {
  const clinic = await offline({ answer: () => ({ reply: 'Too late' }) })
  const customer = world.customer()
  await ok(clinic.send(customer, { message: 'Queued', queue: true }))
  const texts = Array.from({ length: 12 }, (_, at) => `Waiting ${at}`)
  for (const text of texts) await customer.send(clinic.phone, text)
  t.has(await ok(clinic.post('/clear-auth')), {
    loggedOut: true,
    instance: { linked: false, status: 'disconnected', risk: 'low', disconnectReason: { code: 'unlinked' } },
  })
  t.equal(clinic.account.linked, false)
  for (const text of texts) await clinic.hook.waitFor(text)
  t.same(customer.inbox, [])
  await until(() => !clinic.account.openSockets)
})

await t.test('a number that waits to reconnect, or that the phone has removed, is logged out too', async (t) => {
  const waiting = await world.link()
  waiting.account.refuseLogins(429, 1)
  waiting.account.drop()
  await until(async () => (await view(waiting)).disconnectReason?.code === 'rate_limited')
  t.has(await ok(waiting.post('/disconnect', { revoke: true })), { loggedOut: true })
  t.equal(waiting.account.linked, false)

  const removed = await offline()
  removed.account.unlink()
  t.has(await ok(removed.post('/clear-auth')), { loggedOut: true })
})

await t.test('when logging out fails, is not confirmed or must not be tried, the answer says what to do', async (t) => {
  const failed = (why) => ({
    loggedOut: false,
    message: new RegExp(`${why}.*Linked devices`),
    instance: { linked: false, disconnectReason: { code: 'logout_failed' } },
  })
  const refused = await offline()
  refused.account.refuseLogins(503)
  for (const _ of [1, 2]) t.match(await ok(refused.post('/clear-auth')), failed('503'))

  const unanswered = await world.link()
  unanswered.account.stall(isLogOut)
  t.match(await ok(unanswered.post('/clear-auth')), failed('did not confirm'))

  const banned = await world.link()
  banned.account.ban()
  await stoppedBy(banned, 'banned')
  await ok(banned.post('/disconnect'))
  t.match(await ok(banned.post('/clear-auth')), failed('no login was tried'))
  t.equal(banned.account.attemptTimes.length, 2)
})

await t.test('a log-out that is cut off is finished on a new socket', async (t) => {
  const clinic = await world.link()
  clinic.account.stall((iq) => {
    if (!isLogOut(iq)) return false
    clinic.account.stall(null)
    clinic.account.drop()
    return true
  })
  t.has(await ok(clinic.post('/clear-auth')), { loggedOut: true })
  t.has(clinic.account, { linked: false, logins: 2 })
})

await t.test(
  'deleting an instance or a tenant logs its offline numbers out, and names those it could not',
  async (t) => {
    const clinic = await offline()
    t.has(await ok(clinic.delete()), { loggedOut: true })
    t.equal(clinic.account.linked, false)

    const { tenant } = await ok(api.post('/api/tenants', { name: 'Leaving' }))
    const onboard = { tenantId: tenant.id }
    const [fine, stuck] = [await offline({ onboard }), await offline({ onboard })]
    stuck.account.refuseLogins(503)
    const answer = await ok(api.delete(`/api/tenants/${tenant.id}`))
    t.match(answer, { loggedOut: false, message: new RegExp(`for ${stuck.phone}\\..*Linked devices`) })
    t.same([fine.account.linked, stuck.account.linked], [false, true])
  },
)

await t.test('a server with a flawed certificate is never told who is calling', async (t) => {
  const clinic = await offline()
  t.teardown(() => sandbox.forgeCertificate(null))
  for (const flaw of ['intermediate', 'leaf', 'key', 'expired']) {
    sandbox.forgeCertificate(flaw)
    await ok(clinic.post('/connect'))
    await until(async () => (await view(clinic)).disconnectReason?.code === 'untrusted_server')
    await ok(clinic.post('/disconnect'))
    t.equal(clinic.account.attemptTimes.length, 1, flaw)
  }
  t.has(await api.post('/api/onboard', { phone: world.number() }), { status: 503, body: { code: 'untrusted_server' } })
  sandbox.forgeCertificate(null)
  await ok(clinic.post('/connect'))
  await clinic.connected()
  t.ok(clinic.account.routingSeen, "the real server's routing hint was kept")
})

await t.test('a server that runs out of pre-keys gets a whole batch', async (t) => {
  const { account } = await world.link()
  account.requestPreKeys()
  await until(() => account.device.preKeys.count)
  t.ok(account.device.preKeys.count > 800)
})

await t.test("the strict sandbox refuses a wrong key upload and a log-out in another's name", async (t) => {
  const { sandbox, account, client } = await linked(t, { strict: true })
  const { creds } = client.socket.authState
  const ask = (xmlns, content) =>
    client.socket.query({ tag: 'iq', attrs: { to: 's.whatsapp.net', type: 'set', xmlns }, content })
  const upload = async (changed) => {
    const { node } = await getNextPreKeysNode(
      { creds: { ...creds, ...changed }, keys: client.socket.authState.keys },
      1,
    )
    return ask('encrypt', node.content.reverse())
  }
  await upload({})
  await t.rejects(upload({ registrationId: creds.registrationId + 1 }), /not-acceptable/)
  await t.rejects(upload({ signedPreKey: signedKeyPair(Curve.generateKeyPair(), 2) }), /not-acceptable/)
  await t.rejects(ask('md', [{ tag: 'remove-companion-device', attrs: { jid: account.phone.jid } }]), /bad-request/)
  t.ok(account.linked)
  const rules = expectViolations(sandbox).map(({ rule }) => rule)
  t.same(rules.slice(-3), ['key-upload', 'key-upload', 'logout-address'])
})
