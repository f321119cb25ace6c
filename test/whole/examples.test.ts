import { writeFileSync } from 'node:fs'
import { join } from 'node:path'
import t from 'tap'
import { ok } from '../support/client.js'
import { spawnExample } from '../support/example.js'
import { newKey } from '../support/tenancy.js'
import { startWorld, until } from '../support/world.js'

const HOUR = 3_600_000
const world = await startWorld(t)
const shop = await world.link()
const { apiKey } = await newKey(world, world.api, { instanceId: shop.id })
const env = { WAGATE_URL: world.url, WAGATE_API_KEY: apiKey, WAGATE_INSTANCE: shop.id }
const texts = (phone) => phone.inbox.map(({ text }) => text)

await t.test('the reply bot', async (t) => {
  const bot = spawnExample(t, 'reply-bot.mjs', { ...env, PORT: '0' })
  await until(() => bot.output.includes('\n'), 'the bot to listen')
  const [webhookUrl] = /http\S+/.exec(bot.output)
  await ok(shop.put('/webhook', { webhookUrl }))
  const customer = world.customer()

  await t.test('answers a question', async (t) => {
    await customer.send(shop.phone, 'When are you open?')
    await until(() => customer.inbox.length)
    t.match(texts(customer), [/9 to 6/])
  })

  await t.test('refuses a call that is not signed', async (t) => {
    const body = JSON.stringify({ message: 'person', message_id: 'X', chat_jid: customer.number })
    t.equal((await fetch(webhookUrl, { method: 'POST', body })).status, 401)
  })

  await t.test('hands off with one notice, and is silent until the staff give the chat back', async (t) => {
    await customer.send(shop.phone, 'A person, please')
    const delivered = async () => (await ok(shop.get('/deliveries?state=delivered'))).deliveries
    await until(async () => (await delivered()).length === 2 && customer.inbox.length === 2)
    await ok(shop.post(`/deliveries/${(await delivered())[0].id}/replay`))
    await until(async () => !(await ok(shop.get('/deliveries?state=pending'))).count)

    const unanswered = await customer.send(shop.phone, 'Are you open on Sunday?')
    await until(async () => (await shop.get(`/messages/${unanswered}`)).status === 200)
    await ok(shop.delete('/handoff'))
    await customer.send(shop.phone, 'Thanks')
    await until(() => /Ask me/.test(texts(customer).at(-1)))
    t.match(texts(customer), [/9 to 6/, /colleague/, /Ask me/])
    t.equal(customer.inbox.length, 3)
  })
})

await t.test('reminders go once however often the script runs, and a bad row stops no other', async (t) => {
  const [due, later, distant] = [world.customer(), world.customer(), world.customer()]
  const at = (hours) => new Date(Date.now() + hours * HOUR).toISOString()
  const appointments = [
    { id: 'no-number', name: 'Kim', phone: 'ask at the desk', at: at(25) },
    { id: 'no-time', name: 'Kim', phone: due.number, at: 'soon' },
    { id: 'due', name: 'Sam', phone: due.number, at: at(23) },
    { id: 'later', name: 'Ali', phone: later.number, at: at(30) },
    { id: 'distant', name: 'Jo', phone: distant.number, at: at(100) },
  ]
  const file = join(world.dataDir, 'appointments.json')
  writeFileSync(file, JSON.stringify(appointments))
  for (const round of [1, 2]) {
    const run = spawnExample(t, 'reminders.mjs', env, [file])
    t.equal(await run.exited, 1, `run ${round} reports failure`)
    t.match(run.output, /^no-number: to /m)
    t.match(run.output, /^no-time: Invalid time/m)
  }
  await until(async () => due.inbox.length && (await ok(shop.get('/queue'))).count === 1)
  t.match(texts(due), [/^Hello Sam, .* on \w+day/])
  t.equal(due.inbox.length, 1)
  const sendAt = new Date(Date.parse(appointments[3].at) - 24 * HOUR).toISOString()
  t.match((await ok(shop.get('/queue'))).queue, [{ sendAt, expiresAt: appointments[3].at }])
  t.same([later.inbox, distant.inbox], [[], []])
})
