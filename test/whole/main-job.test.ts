import t from 'tap'
import { instanceClient, liftLimits } from '../support/client.js'
import { checkSchema } from '../support/spec-check.js'
import { Respond, startWorld, until } from '../support/world.js'

const world = await startWorld(t)
const { api, sandbox } = world
const texts = (phone) => phone.inbox.map(({ text }) => text)

await t.test('a number is onboarded, receives, replies and sends', async (t) => {
  const phone = world.number()
  const customer = world.customer()
  const hook = await world.receiver(({ body }) => ({ reply: `You said: ${body.message}` }))

  const onboarded = await api.post('/api/onboard', { phone: `+${phone}`, name: 'Clinic', webhookUrl: hook.url })
  t.equal(onboarded.status, 201)
  t.match(onboarded.body, { success: true, status: 'connecting', pairingCode: /^[A-Z0-9]{4}-[A-Z0-9]{4}$/ })
  const instance = instanceClient(api, onboarded.body.instanceId)
  await liftLimits(instance)
  await sandbox.account(phone).typeCode(onboarded.body.pairingCode)
  await instance.connected()
  t.match((await instance.get()).body.instance, {
    name: 'Clinic',
    connectedPhone: phone,
    pairingCode: null,
    linked: true,
  })

  const id = await customer.send(phone, 'Are you open?')
  const payload = await hook.waitFor('Are you open?')
  checkSchema('WebhookPayload', payload)
  t.has(payload, {
    message_id: id,
    from_phone: customer.number,
    to_phone: phone,
    webhook_id: instance.id,
    media_type: 'text',
  })
  await until(() => customer.inbox.length === 1)

  const { body } = await api.post('/api/send', { to_phone: customer.number, message: 'Until six.' })
  t.match(body, [{ status: 'sent', from_phone: phone, to_phone: customer.number, message: 'Until six.' }])
  await until(() => customer.inbox.length === 2)
  t.same(texts(customer), ['You said: Are you open?', 'Until six.'])
  t.equal(body[0].message_id, customer.inbox[1].id)

  const { messages } = (await instance.get('/messages')).body
  t.same(
    messages.map(({ direction, text }) => [direction, text]),
    [
      ['outbound', 'Until six.'],
      ['outbound', 'You said: Are you open?'],
      ['inbound', 'Are you open?'],
    ],
  )
  t.has(messages[2], { from: customer.number, to: phone })
  const listed = async (query) => (await instance.get(`/messages?${query}`)).body
  t.equal((await listed('direction=inbound')).count, 1)
  t.same(
    (await listed(`since=${messages[1].timestamp}`)).messages.map((each) => each.text),
    ['Until six.'],
    'since is strict',
  )
  const first = await listed('limit=2')
  t.has(await listed(`limit=2&cursor=${first.nextCursor}`), { messages: [{ id }], nextCursor: null })
  t.notMatch(world.gateway.output(), /Are you open|Until six|operator-key/, 'the log holds no text or key')
})

await t.test('onboarding is idempotent, also when raced', async (t) => {
  const phone = world.number()
  const answers = await Promise.all(
    [phone, `+${phone}`, `00${phone}`, Number(phone)].map((each) => api.post('/api/onboard', { phone: each })),
  )
  t.same(answers.map(({ status }) => status).sort(), [200, 200, 200, 201])
  t.equal(new Set(answers.map(({ body }) => `${body.instanceId} ${body.pairingCode}`)).size, 1)
  const { instanceId, pairingCode } = answers[0].body
  await sandbox.account(phone).typeCode(pairingCode)
  await instanceClient(api, instanceId).connected()
  t.has(await api.post('/api/onboard', { phone }), {
    status: 200,
    body: { instanceId, pairingCode: null, status: 'connected' },
  })
})

await t.test("a webhook's answer is read by the contract's rules", async (t) => {
  const answers = {
    reply: { reply: 'by reply' },
    skip: { skip: true, reply: 'skipped' },
    text: { text: 'by text' },
    acknowledgement: { message: 'Workflow was started' },
    array: [{ reply: 'by array' }],
    plain: new Respond(200, 'OK'),
    empty: new Respond(204),
    both: { reply: 'reply wins', text: 'text loses' },
  }
  const clinic = await world.link({ answer: ({ body }) => answers[body.message] })
  const customer = world.customer()
  for (const name of Object.keys(answers)) await customer.send(clinic.phone, name)
  await until(() => texts(customer).includes('reply wins'))
  t.same(texts(customer), ['by reply', 'by text', 'by array', 'reply wins'])
})

await t.test('/api/send uses the oldest connected number, or exactly the one it is given', async (t) => {
  const own = await startWorld(t)
  const [older, newer] = [await own.link(), await own.link()]
  const to = own.customer().number
  const from = async (fields) => (await own.api.post('/api/send', { to, text: 'Hello', ...fields })).body
  t.has(await from({}), [{ from_phone: older.phone }])
  t.has(await from({ from: `+${newer.phone}` }), [{ from_phone: newer.phone }])
  await older.post('/disconnect')
  t.has(await from({}), [{ from_phone: newer.phone }])
  t.match(await from({ from_phone: older.phone }), { success: false, error: older.phone })
  t.has(await older.send(to, 'Hello'), { status: 400, body: { code: 'not_connected' } })
  await until(() => own.sandbox.phone(to).inbox.length >= 3)
  t.equal(own.sandbox.phone(to).inbox.length, 3)
})

await t.test('an instance without a webhook uses the default one, which the test route reaches too', async (t) => {
  const fallback = await world.receiver(() => ({ ok: true }))
  const own = await startWorld(t, { env: { DEFAULT_WEBHOOK_URL: fallback.url } })
  const clinic = await own.link()
  t.has((await own.api.get('/api/webhook')).body, { defaultWebhookUrl: fallback.url })
  t.has((await clinic.get('/webhook')).body, { instanceWebhookUrl: clinic.hook.url, usingGlobalDefault: false })
  const cleared = await clinic.put('/webhook', { webhookUrl: '' })
  t.has(cleared.body, { instanceWebhookUrl: null, effectiveWebhookUrl: fallback.url, usingGlobalDefault: true })
  await own.customer().send(clinic.phone, 'To the default')
  await fallback.waitFor('To the default')
  t.has((await clinic.post('/webhook/test')).body, { success: true, responseStatus: 200, responseBody: { ok: true } })
  checkSchema('WebhookPayload', fallback.bodies.at(-1))
  await fallback.close()
  t.match((await clinic.post('/webhook/test')).body, { success: false, error: String })
  t.equal(clinic.hook.calls.length, 0)

  const { instance } = (await api.post('/api/instances')).body
  t.match(await api.post(`/api/instances/${instance.id}/webhook/test`), { status: 400, body: { hint: 'webhookUrl' } })
})
