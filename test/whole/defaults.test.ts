import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import t from 'tap'
import { ok } from '../support/client.js'
import { startWorld, until } from '../support/world.js'

await t.test('with no setting changed, a number links, replies, sends, and goes on after a crash', async (t) => {
  // All that is set is where things are: WhatsApp, the data, a free port, and the webhook on loopback.
  const world = await startWorld(t, {
    child: true,
    env: { API_KEY: undefined, CONNECT_STAGGER_MS: undefined, DATABASE_URL: undefined },
  })
  const api = world.as(readFileSync(join(world.dataDir, 'api-key'), 'utf8').trim())
  const shop = await world.link({ api, paced: true, answer: ({ body }) => ({ reply: `Re: ${body.message}` }) })
  const customer = world.customer()
  const hears = (text) => until(() => customer.inbox.some((entry) => entry.text === text), text, 90_000)

  await customer.send(shop.phone, 'Open?')
  await hears('Re: Open?')
  t.has(await ok(shop.send(customer, 'Yes.')), { success: true, result: { sent: true } })
  await hears('Yes.')

  await world.gateway.stop('SIGKILL')
  await until(() => !shop.account.online)
  await customer.send(shop.phone, 'Now?')
  await world.start()
  await hears('Re: Now?')
  t.same(
    customer.inbox.map(({ text }) => text),
    ['Re: Open?', 'Yes.', 'Re: Now?'],
  )
  t.equal((await ok(shop.get('/messages'))).count, 5)
  t.notMatch(world.gateway.output(), /failed its trial/)
})
