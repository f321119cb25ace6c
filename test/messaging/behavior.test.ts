import { readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import t from 'tap'
import { ok } from '../support/client.js'
import { startWorld, until } from '../support/world.js'

const world = await startWorld(t)
const answer = () => ({ reply: 'Hi' })
const states = (customer) => customer.chatStates.map(({ state }) => state)
const readReceipt = (customer) => customer.receipts.find(({ type }) => type === 'read')
const presences = ({ account }) => account.presences.map(({ type }) => type)

/** A number that has had this behaviour from its first login. */
async function linkWith(behaviorSettings) {
  const clinic = await world.link({
    answer,
    paced: true,
    onboard: { behaviorSettings: { delayEnabled: false, ...behaviorSettings } },
  })
  await ok(clinic.put('/antiban-v2/config', { enabled: false }))
  return clinic
}

async function converse(clinic) {
  const customer = world.customer()
  const wroteAt = Date.now()
  await customer.send(clinic.phone, 'Hello')
  await until(() => customer.inbox.length)
  return { customer, wroteAt, repliedAt: customer.inbox[0].at }
}

await t.test('bot-native goes online, reads, types and then replies, with no grace window', async (t) => {
  const clinic = await linkWith({ notificationGraceMs: 120_000 })
  await clinic.post('/disconnect')
  await clinic.post('/connect')
  const { customer, repliedAt } = await converse(clinic)
  t.same(states(customer), ['composing', 'paused'])
  t.ok(readReceipt(customer).at <= customer.chatStates[0].at && customer.chatStates[1].at <= repliedAt)
  t.equal(presences(clinic).at(-1), 'available')

  await ok(clinic.put('/behavior', { behaviorProfile: 'notification-balanced' }))
  await until(() => presences(clinic).at(-1) === 'unavailable', 'a change of profile to apply at once')
})

await t.test('notification-balanced forwards at once, and waits out the grace window for all the rest', async (t) => {
  const clinic = await linkWith({ behaviorProfile: 'notification-balanced', notificationGraceMs: 1500 })
  const { customer, wroteAt, repliedAt } = await converse(clinic)
  t.ok(clinic.hook.calls[0].at < readReceipt(customer).at)
  t.ok(readReceipt(customer).at >= wroteAt + 1500 && customer.chatStates[0].at >= wroteAt + 1500)
  await until(() => clinic.account.presences.at(-1).at >= repliedAt)
  t.same([...new Set(presences(clinic))], ['unavailable'])
})

await t.test('notification-max never types, reads or shows as online, through a pre-key upload too', async (t) => {
  const clinic = await linkWith({
    behaviorProfile: 'notification-max',
    notificationGraceMs: 300,
    typingSimulation: true,
  })
  const uploads = () =>
    clinic.account.stanzas.filter(({ attrs }) => attrs.xmlns === 'encrypt' && attrs.type === 'set').length
  const { customer, wroteAt, repliedAt } = await converse(clinic)
  const before = uploads()
  await until(() => {
    clinic.account.requestPreKeys()
    return until(() => uploads() > before, 'an upload', 3000).catch(() => false)
  })
  await ok(clinic.put('/profile/name', { name: 'Quiet Clinic' }))
  t.has((await ok(clinic.send(customer, { message: 'Again', typingSimulation: true }))).result, {
    typingSimulation: false,
  })
  await until(() => customer.inbox.length === 2)
  t.ok(repliedAt >= wroteAt + 300)
  t.same([states(customer), readReceipt(customer)], [[], undefined])
  t.same([...new Set(presences(clinic))], ['unavailable'])
})

await t.test('a send can override typing and delay', async (t) => {
  const clinic = await world.link()
  const customer = world.customer()
  t.has((await ok(clinic.send(customer, 'Plain'))).result, { typingSimulation: false, delayEnabled: false })
  t.same(states(customer), [])
  const { result } = await ok(clinic.send(customer, { message: 'Slow', typingSimulation: true, delayEnabled: true }))
  t.has(result, { typingSimulation: true, delayEnabled: true })
  t.ok(result.delay >= 500)
  t.same(states(customer), ['composing', 'paused'])
})

await t.test('a name is saved for a contact only on request, and never over the one it has', async (t) => {
  const clinic = await world.link()
  const [named, skipped, fresh] = [world.customer(), world.customer(), world.customer()]
  await until(() => world.gateway.services.instances.get(clinic.id).link.session.account.appStateReady)
  await clinic.account.saveContact(named.number, 'Given by the owner')
  const saved = world.gateway.services.store.db
    .selectFrom('chats')
    .select('jid')
    .where('saved_name', '=', 'Given by the owner')
  await until(() => saved.executeTakeFirst())
  await ok(clinic.send(named, { message: 'Hi', contactName: 'Given by the API' }))
  await ok(clinic.send(skipped, { message: 'Hi', contactName: 'Skipped', skipContactSave: true }))
  await ok(clinic.send(fresh, { message: 'Hi', contactName: 'New Patient' }))
  await until(() => clinic.account.savedContacts.has(fresh.number))
  t.same(Object.fromEntries(clinic.account.savedContacts), {
    [named.number]: 'Given by the owner',
    [fresh.number]: 'New Patient',
  })
})

await t.test('the legacy flag picks a profile, unless one is named', async (t) => {
  const { instance } = await ok(world.api.post('/api/instances'))
  const put = async (body) => (await ok(world.api.put(`/api/instances/${instance.id}/behavior`, body))).behaviorSettings
  for (const [body, behaviorProfile] of [
    [{ phoneNotificationsEnabled: true }, 'notification-balanced'],
    [{ notificationGraceMs: 5 }, 'notification-balanced'],
    [{ phoneNotificationsEnabled: true, typingSimulation: false }, 'notification-max'],
    [{ phoneNotificationsEnabled: true, behaviorProfile: 'bot-native' }, 'bot-native'],
    [{ phoneNotificationsEnabled: false, behaviorProfile: 'notification-max' }, 'notification-max'],
    [{ phoneNotificationsEnabled: false }, 'bot-native'],
  ]) {
    t.has(await put(body), { behaviorProfile, phoneNotificationsEnabled: behaviorProfile !== 'bot-native' })
  }
  t.has(await put({}), { notificationGraceMs: 5, delayEnabled: true })
})

await t.test('edits to instances.json apply by route and by SIGHUP; a broken file changes nothing', async (t) => {
  const own = await startWorld(t, { child: true, env: { WASUP_SIGHUP_BEHAVIOR_RELOAD: '1' } })
  const file = join(own.dataDir, 'instances.json')
  for (const id of ['one', 'two']) await ok(own.api.post('/api/instances', { id }))
  const behavior = async () => (await ok(own.api.get('/api/instances/one/behavior'))).behaviorSettings
  const reload = () => own.api.post('/api/system/reload-behavior-from-disk')
  const rows = JSON.parse(readFileSync(file, 'utf8'))
  t.same(rows[0], { id: 'one', name: 'one', behaviorSettings: await behavior() })

  rows[0].behaviorSettings.behaviorProfile = 'notification-max'
  rows[1].behaviorSettings.notificationGraceMs = -1
  const asNotepadSaves = (list) =>
    Buffer.from(`\uFEFF${JSON.stringify(list, null, 2).replaceAll('\n', '\r\n')}`, 'utf16le')
  writeFileSync(file, asNotepadSaves([...rows, { id: 'gone' }]))
  await ok(own.api.post('/api/instances', { id: 'three' }))
  t.match((await reload()).body.results, [
    { id: 'one', ok: true },
    { id: 'two', ok: false, reason: 'notificationGraceMs' },
    { id: 'gone', ok: false },
    { id: 'three', ok: true },
  ])
  t.has(await behavior(), { behaviorProfile: 'notification-max' })

  const broken = '[\n  { "id": "one", "behaviorSettings": { "delayEnabled": false } },\n  { id: "two" }\n]'
  writeFileSync(file, broken)
  t.match(await reload(), { status: 400, body: { error: 'line 3' } })
  t.has(await behavior(), { delayEnabled: true })
  await ok(own.api.post('/api/instances', { id: 'four' }))
  t.equal(readFileSync(file, 'utf8'), broken)

  writeFileSync(file, broken.replace('{ id:', '{ "id":'))
  own.gateway.child.kill('SIGHUP')
  await until(async () => !(await behavior()).delayEnabled)
})
