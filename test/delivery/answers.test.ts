import { brotliCompressSync, deflateRawSync, deflateSync, gzipSync } from 'node:zlib'
import { Webhook } from 'standardwebhooks'
import t from 'tap'
import { ok } from '../support/client.js'
import { gate, Respond, startWorld, until } from '../support/world.js'

// The name is listed and the address is not, so a loopback receiver can be both allowed and forbidden.
const world = await startWorld(t, { env: { OUTBOUND_ALLOW_HOSTS: 'localhost' } })
const { api } = world
const named = ({ port }) => `http://localhost:${port}/`
const hook = await world.receiver()
const shop = await world.link({ onboard: { webhookUrl: named(hook) } })
const json = (reply) => JSON.stringify({ reply })
const answer = (body, headers = {}) => new Respond(200, body, headers)
const redirect = (status, location) => new Respond(status, '', { location })
const texts = (customer) => customer.inbox.map(({ text }) => text)
const tested = async () => (await shop.post('/webhook/test')).body
const activity = async () => JSON.stringify(await ok(shop.get('/logs?limit=200')))

/** The deliveries of a customer's chat, oldest first, once `ready` holds for them. */
const logOf = (customer, ready, endpoint = 'instance') =>
  until(async () => {
    const { deliveries } = await ok(shop.get(`/deliveries?endpoint=${endpoint}&limit=100`))
    const theirs = deliveries.filter(({ chatJid }) => chatJid === customer.jid).reverse()
    return theirs.length && ready(theirs) && theirs
  })
const delivered = (count) => (log) => log.filter(({ state }) => state === 'delivered').length === count

/** A new customer writes once for each answer, and the webhook gives that answer. */
async function converse(answers) {
  const customer = world.customer()
  hook.answer = ({ body }) => answers[Number(body.message)]
  for (const index of answers.keys()) await customer.send(shop.phone, String(index))
  return { customer, log: await logOf(customer, delivered(answers.length)) }
}

await t.test('an answer is unpacked and decoded', async (t) => {
  const packed = (pack, encoding) => (reply) => answer(pack(json(reply)), { 'content-encoding': encoding })
  const forms = [
    packed(gzipSync, 'gzip'),
    packed(deflateSync, 'deflate'),
    packed(deflateRawSync, 'deflate'),
    packed(brotliCompressSync, 'br'),
    (reply) => answer(Buffer.from(json(reply), 'latin1'), { 'content-type': 'application/json; charset=ISO-8859-1' }),
    (reply) => answer(Buffer.from(`\uFEFF${json(reply)}`, 'utf16le')),
    (reply) => answer(`\uFEFF\uFEFF${json(reply)}`),
    (reply) => answer(JSON.stringify(json(reply))),
    (reply) => answer([json(reply)]),
  ]
  const replies = forms.map((_, index) => `Olá señor ${index}`)
  const { customer, log } = await converse(forms.map((form, index) => form(replies[index])))
  await until(() => customer.inbox.length === forms.length)
  t.same(texts(customer), replies)
  t.notOk(log.some(({ warning }) => warning))
  hook.answer = () => forms[0]('Olá')
  t.has(await tested(), { success: true, reply: 'Olá', responseBody: { reply: 'Olá' } })
})

await t.test('an answer that cannot be used leaves a warning with its start, and is not asked for again', async (t) => {
  const cases = [
    [answer('{"reply": "private "words""}'), /not valid JSON.*private "words"/],
    [[{ reply: 'private' }, { reply: 'two' }], /array of 2.*private/],
    [{ reply: { body: 'private' } }, /reply is not text.*private/],
    [{ output: 'private' }, /has output.*private/],
    [{ data: { reply: 'private' } }, /inside another field.*private/],
    [{ skip: 'false', reply: 'private' }, /counts as true/],
    [answer('<html>private</html>'), /not a JSON object.*<html>private/],
    [answer(Buffer.from(json('private é'), 'latin1')), /not UTF-8.*private/],
    [answer(json('private'), { 'content-type': 'text/plain; charset=klingon' }), /charset klingon/],
    [answer(gzipSync(json('private')).subarray(0, 15), { 'content-encoding': 'gzip' }), /cannot be unpacked/],
    [answer(gzipSync(json('x'.repeat(5e6))), { 'content-encoding': 'gzip' }), /longer than 256 KB.*"xxx/],
  ]
  const silent = [answer('OK'), new Respond(204), [], { reply: null }, { message: 'Workflow was started' }]
  const { customer, log } = await converse([...cases.map(([given]) => given), ...silent, { reply: 'Last' }])
  for (const [index, [, warning]] of cases.entries()) t.match(log[index], { attempts: 1, warning })
  t.ok(log.every(({ warning }) => (warning ?? '').length < 450))
  t.notOk(log.slice(cases.length).some(({ warning }) => warning))
  await until(() => customer.inbox.length)
  t.same(texts(customer), ['Last'])
  t.match(await activity(), 'not valid JSON')
  t.notMatch(await activity(), 'private')
  hook.answer = () => cases[0][0]
  t.match(await tested(), { success: true, warning: cases[0][1] })
})

await t.test("n8n's error for a workflow with nothing to return is a skip", async (t) => {
  const nothing = ['No item to return was found', 'No item to return got found'].map(
    (message) => new Respond(500, { code: 0, message }),
  )
  const { customer, log } = await converse([...nothing, { reply: 'Next' }])
  t.has(log[0], { attempts: 1, warning: null, tries: [{ status: 500, error: null }] })
  t.equal(log[1].attempts, 1)
  await until(() => texts(customer).includes('Next'))
  hook.answer = () => nothing[0]
  t.match(await tested(), { success: true, responseStatus: 500, message: /skip/ })
  hook.answer = () => new Respond(500, { code: 0, message: 'Error in workflow' })
  t.match(await tested(), { success: false, error: /500.*Error in workflow/ })
})

await t.test("a failure keeps the receiver's words, without secrets, until whom they name is erased", async (t) => {
  const [customer, other] = [world.customer(), world.customer()]
  const failures = [new Respond(422, `No slot:\n${other.number} has it ${'.'.repeat(9000)}`)]
  hook.answer = () => failures.shift()
  const echo = await world.receiver(({ headers }) => new Respond(401, `Bad token ${headers['x-token']}`))
  const fields = { url: named(echo), events: ['message.received'], headers: { 'X-Token': 'hidden-value' } }
  const { subscription } = await ok(api.post('/api/subscriptions', fields))
  await customer.send(shop.phone, 'Book me in')
  const [{ tries }] = await logOf(customer, delivered(1))
  t.match(tries[0].error, `answered 422. It said: No slot: ${other.number} has it`)
  t.ok(tries[0].error.length < 400)
  t.notMatch(await activity(), 'No slot')
  const [echoed] = await logOf(customer, ([{ attempts }]) => attempts, subscription.id)
  t.match(echoed.tries[0].error, /Bad token \*\*\*$/)
  await ok(api.delete(`/api/subscriptions/${subscription.id}`))

  await ok(shop.delete(`/contacts/${other.number}/data`))
  t.equal((await logOf(customer, delivered(1)))[0].tries[0].error, 'the receiver answered 422')
})

await t.test('a redirect fails by naming followRedirects, and with it the answer is fetched', async (t) => {
  const result = await world.receiver(() => ({ reply: 'From the script' }))
  hook.answer = () => redirect(302, `${named(result)}echo?key=1`)
  t.match(await tested(), { success: false, responseStatus: 302, error: /followRedirects/ })
  t.has(await ok(shop.get('/webhook')), { followRedirects: false })
  t.equal(result.calls.length, 0)

  t.has(await ok(shop.put('/webhook', { followRedirects: true })), {
    followRedirects: true,
    instanceWebhookUrl: named(hook),
  })
  await world.restart()
  const customer = world.customer()
  await customer.send(shop.phone, 'Run once')
  await until(() => texts(customer).includes('From the script'))
  t.equal(hook.bodies.filter((body) => body?.message === 'Run once').length, 1)
  t.has(result.calls, [{ method: 'GET', path: '/echo?key=1', raw: '' }])
})

await t.test('a redirect passes the address guard, ends, and warns when the payload was left behind', async (t) => {
  const elsewhere = await world.receiver()
  for (const [given, error] of [
    [redirect(307, elsewhere.url), /redirect.*127\.0\.0\.1/],
    [redirect(302, '/again'), /more than 5 times/],
    [redirect(302, 'ftp://example.com/'), /redirect.*must be a URL/],
    [new Respond(302), /without a Location/],
  ]) {
    hook.answer = () => given
    t.match(await tested(), { success: false, error })
  }
  t.equal(elsewhere.calls.length, 0)
  hook.answer = () => redirect(301, named(elsewhere))
  t.match(await tested(), { success: true, warning: /has moved.*without the payload/ })
})

await t.test('secrets follow a redirect only within the origin', async (t) => {
  hook.answer = () => ({})
  const away = await world.receiver(() => redirect(307, `${named(home)}back`))
  const routes = { '/': redirect(308, '/same'), '/same': redirect(307, named(away)), '/back': redirect(303, '/end') }
  const home = await world.receiver(({ path }) => routes[path])
  const { subscription, secret } = await ok(
    api.post('/api/subscriptions', {
      url: `http://user:password@localhost:${home.port}/`,
      events: ['message.received'],
      headers: { 'X-Token': 'abc' },
      followRedirects: true,
    }),
  )
  t.has(subscription, { followRedirects: true })
  const customer = world.customer()
  await customer.send(shop.phone, 'Passed on')
  await logOf(customer, delivered(1), subscription.id)
  const [first, same, back, end] = home.calls
  t.has(new Webhook(secret).verify(same.raw, same.headers), { data: { text: 'Passed on' } })
  t.has(same.headers, { 'x-token': 'abc', authorization: `Basic ${btoa('user:password')}` })
  t.has([away.calls[0], back, end], [{ method: 'POST', body: first.body }, { method: 'POST' }, { method: 'GET' }])
  for (const { headers } of [away.calls[0], back, end]) {
    t.notMatch(Object.keys(headers).join(), /webhook-|x-token|authorization/)
  }
  await ok(api.delete(`/api/subscriptions/${subscription.id}`))
})

await t.test('time-outs', async (t) => {
  t.jobs = 4
  const never = gate().opened
  const echo = (message) => ({ reply: `Re: ${message}` })
  /** A number of its own for each bot, so that one's success is no sign of life for another. */
  async function talk(bot, messages) {
    const receiver = await world.receiver(({ body, response }) => bot(body.message, response))
    const number = await world.link({ onboard: { webhookUrl: named(receiver) } })
    await ok(number.put('/settings', { webhookTimeoutMs: 1000 }))
    const customer = world.customer()
    for (const text of messages) await customer.send(number.phone, text)
    return { customer, receiver, replies: (count) => until(() => customer.inbox.length >= count && texts(customer)) }
  }

  t.test('a message that always takes too long steps aside, and is still retried', async (t) => {
    let stuck = true
    const { replies } = await talk((text) => (stuck && text === 'Slow' ? never : echo(text)), ['Slow', 'Two', 'Three'])
    t.same(await replies(2), ['Re: Two', 'Re: Three'])
    stuck = false
    t.equal((await replies(3))[2], 'Re: Slow')
  })

  t.test('so do two in a row', async (t) => {
    const { replies } = await talk((text) => (text === 'Slow' ? never : echo(text)), ['Slow', 'Slow', 'Three'])
    t.same(await replies(1), ['Re: Three'])
  })

  t.test('a receiver that hangs, and comes back as a call ends, gets everything in order', async (t) => {
    const sent = ['One', 'Two', 'Three']
    let down = true
    let tries = 0
    const { receiver, replies } = await talk((text, response) => {
      if (!down) return echo(text)
      if (text === 'One' && ++tries === 2)
        response.on('close', () => {
          down = false
        })
      return never
    }, sent)
    t.same(
      await replies(3),
      sent.map((text) => `Re: ${text}`),
    )
    t.same(
      receiver.taken.map(({ message }) => message),
      sent,
    )
  })

  t.test('a slow message that is answered after all keeps its reply first', async (t) => {
    const overtaken = gate()
    const { replies } = await talk(
      (text) => {
        if (text === 'One') return overtaken.opened
        setImmediate(() => overtaken.open(echo('One')))
        return echo(text)
      },
      ['One', 'Two'],
    )
    t.same(await replies(2), ['Re: One', 'Re: Two'])
  })
})

await t.test('the 200 of an n8n that is still starting is no delivery', async (t) => {
  const other = await startWorld(t)
  let starting = 2
  const number = await other.link({
    answer: () => (starting-- > 0 ? new Respond(200, 'n8n is starting up. Please wait') : { reply: 'Up' }),
  })
  const customer = other.customer()
  await customer.send(number.phone, 'Anyone?')
  t.match(await until(() => customer.inbox[0]), { text: 'Up' })
})
