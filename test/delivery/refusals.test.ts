import t from 'tap'
import { ok } from '../support/client.js'
import { Respond, startWorld, until } from '../support/world.js'

const world = await startWorld(t)
const { api } = world
const clinic = await world.link()
const { hook } = clinic
const refused = (code) => ({ status: 400, body: { success: false, code } })
const deliveries = async () => (await ok(clinic.get('/deliveries'))).deliveries
const setWebhook = (webhookUrl) => ok(clinic.put('/webhook', { webhookUrl }))

await t.test('with no URL a webhook is neither tested nor replayed, and with one again it is', async (t) => {
  await world.customer().send(clinic.phone, 'Once more')
  const { id } = await until(async () => (await deliveries()).find(({ state }) => state === 'delivered'))
  await setWebhook(null)
  t.has(await clinic.post('/webhook/test'), refused('no_webhook_url'))
  t.has(await clinic.post(`/deliveries/${id}/replay`), refused('no_webhook_url'))
  t.has(await deliveries(), [{ id, state: 'delivered' }])

  await setWebhook(hook.url)
  await ok(clinic.post(`/deliveries/${id}/replay`))
  await until(() => hook.taken.length === 2)
  t.same(
    hook.calls.map(({ headers }) => headers['webhook-id']),
    [id, id],
  )
})

await t.test('a delivery whose URL is removed is given up with that reason, and can be replayed', async (t) => {
  hook.answer = () => new Respond(500)
  await world.customer().send(clinic.phone, 'Kept')
  await hook.waitFor('Kept')
  await setWebhook(null)
  await until(async () => (await deliveries())[0].state === 'dead')
  const [{ id, tries }] = await deliveries()
  t.has(tries.at(-1), { status: null, error: 'no URL is set' })

  hook.answer = () => ({})
  await setWebhook(hook.url)
  await ok(clinic.post(`/deliveries/${id}/replay`))
  await until(async () => (await deliveries())[0].state === 'delivered')
  t.has(hook.taken.at(-1), { message: 'Kept' })
})

await t.test("a backlog under a LID keeps its order when the customer's number becomes known", async (t) => {
  hook.answer = () => new Respond(500)
  const customer = world.customer()
  await customer.send(clinic.phone, 'By LID', { addressing: 'lid-only' })
  await hook.waitFor('By LID')
  t.equal((await deliveries())[0].chatJid, customer.lid)
  await customer.send(clinic.phone, 'With the number')
  await until(async () => (await deliveries()).filter(({ chatJid }) => chatJid === customer.jid).length === 2)
  hook.answer = () => ({})
  await until(() => hook.taken.some(({ message }) => message === 'With the number'))
  t.has(hook.taken.slice(-2), [{ message: 'By LID' }, { message: 'With the number' }])
})

await t.test('a header that HTTP cannot carry is refused by name', async (t) => {
  for (const [name, value] of [
    ['X Token', 'abc'],
    ['X-Token', 'two\r\nlines'],
  ]) {
    t.match(await api.post('/api/subscriptions', { url: hook.url, headers: { [name]: value } }), {
      status: 400,
      body: { error: `headers.${name} is not a valid HTTP header` },
    })
  }
  t.same((await ok(api.get('/api/subscriptions'))).subscriptions, [])
})

await t.test('a tenant has room for 20 subscriptions, even when asked at once, and so has each instance', async (t) => {
  const subscribe = (more = {}) => api.post('/api/subscriptions', { url: hook.url, ...more })
  const answers = await Promise.all(Array.from({ length: 21 }, () => subscribe()))
  const [made, ...others] = answers.toSorted((a, b) => a.status - b.status)
  t.equal(answers.filter(({ status }) => status === 201).length, 20)
  t.has(others.at(-1), refused('too_many_subscriptions'))
  t.equal((await subscribe({ instanceId: clinic.id })).status, 201)
  await ok(api.delete(`/api/subscriptions/${made.body.subscription.id}`))
  t.equal((await subscribe()).status, 201)
})
