import t from 'tap'
import { DAY } from '../../src/platform/base/time.js'
import { ok } from '../support/client.js'
import { newTenant } from '../support/tenancy.js'
import { startWorld, until } from '../support/world.js'

const nodeArgs = ['--import', import.meta.resolve('../support/stray-errors.mjs')]
const world = await startWorld(t, { child: true, spawn: { nodeArgs } })
const { media } = world.sandbox
const neighbour = await world.link({ api: (await newTenant(world)).api })
const customer = world.customer()

async function chats(shop) {
  const id = await customer.send(shop.phone, 'Hello?')
  await shop.hook.waitFor((body) => body.message_id === id)
  const { messageId } = await ok(shop.send(customer, 'Hello'))
  await until(() => customer.inbox.some((entry) => entry.id === messageId))
}

const blamed = (shop) =>
  world.gateway
    .output()
    .split('\n')
    .filter((line) => line.includes('an unexpected error arose') && line.includes(shop.id))

await t.test("an error that nothing catches replaces its own number's socket, and no other", async (t) => {
  const frame = (text) => (account) => account.garble(Buffer.from(text))
  const cases = [
    [frame('listener'), /planted in a listener/],
    [frame('timer'), /planted in a timer/],
    [frame('stream'), /planted in a stream/],
    [frame('promise'), /planted in a promise/],
    [(account) => account.garble(), /unable to authenticate data/],
    // Baileys reads the content of a child that has none.
    [
      (account) =>
        account.inject({
          tag: 'iq',
          attrs: { type: 'set', id: '1' },
          content: [{ tag: 'pair-device', attrs: {}, content: [{ tag: 'ref', attrs: {} }] }],
        }),
      /TypeError|undefined/,
    ],
  ]
  const { api } = await newTenant(world)
  const shops = []
  for (const _ of cases) shops.push(await world.link({ api }))
  for (const [at, [strike]] of cases.entries()) {
    strike(shops[at].account)
    await chats(neighbour)
  }
  for (const [at, shop] of shops.entries()) {
    await until(() => shop.account.logins === 2, `number ${at} to log in again`)
    await shop.connected()
    await chats(shop)
    t.match(blamed(shop), [cases[at][1]])
    t.equal(blamed(shop).length, 1)
  }
  t.same([neighbour.account.logins, blamed(neighbour)], [1, []])
})

await t.test('history and settings that were being downloaded at a kill -9 are fetched after it', async (t) => {
  const { account } = neighbour
  media.stallDownloads(2)
  const [id] = account.history.add(world.number(), [{ content: 'from before', timestamp: Date.now() - DAY }])
  account.history.push()
  await account.setLabel('1', { name: 'Paid', color: 1 })
  await until(() => media.stalled === 2 && account.pending === 0, 'both downloads to hang, their stanzas answered')
  await chats(neighbour)
  t.equal(media.stalled, 2, 'messages pass both ways meanwhile')
  await world.restart('SIGKILL')
  await until(() => account.history.unconfirmed === 0)
  t.equal((await neighbour.get(`/messages/${id}`)).status, 200)
  t.match(await until(async () => (await ok(neighbour.get('/labels'))).labels[0]), { name: 'Paid' })
})

await t.test('an exception that belongs to no number ends the process', async (t) => {
  t.equal(await world.gateway.stop('SIGUSR2'), 1)
  t.match(world.gateway.output(), /planted in no session/)
})
