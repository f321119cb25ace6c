import t from 'tap'
import { ok } from '../support/client.js'
import { gate, startWorld, until } from '../support/world.js'

const world = await startWorld(t, { child: true })
const texts = (customer) => customer.inbox.map(({ text }) => text)
const withText = (shop, text) =>
  until(async () => (await ok(shop.get('/messages'))).messages.find((each) => each.text === text), text)
const queued = async (shop) => (await ok(shop.get('/queue'))).count

async function pair(shop, phone) {
  await ok(shop.post('/clear-auth'))
  const account = world.sandbox.account(phone)
  await account.typeCode((await ok(shop.post('/pair', { phoneNumber: phone }))).pairingCode)
  return account
}

/** A number with a reply and a send in its queue, a reply that its bot is thinking of, and an opt-out. */
async function busyShop() {
  const thinking = gate()
  const reply = ({ message }) => ({ reply: `Re: ${message}` })
  const shop = await world.link({
    answer: ({ body }) => (body.message === 'Slow' ? thinking.opened.then(() => reply(body)) : reply(body)),
  })
  const [waiting, slow, mailed, gone] = [1, 2, 3, 4].map(() => world.customer())
  await ok(shop.send(mailed, 'Earlier'))
  await ok(shop.post('/opt-outs', { phone: gone.number }))
  await ok(shop.post('/antiban-v2/pause'))
  await waiting.send(shop.phone, 'Quick')
  await slow.send(shop.phone, 'Slow')
  await shop.hook.waitFor('Slow')
  await ok(shop.send(mailed, { message: 'Offer', queue: true }))
  await until(async () => (await queued(shop)) === 2)
  return { shop, thinking, waiting, slow, mailed, gone }
}

for (const killed of [false, true]) {
  await t.test(`a replacement number sends nothing of the old one's${killed ? ', across a kill' : ''}`, async (t) => {
    const { shop, thinking, waiting, slow, mailed, gone } = await busyShop()
    await ok(shop.send(mailed, { message: 'Tomorrow', sendAt: new Date(Date.now() + 86_400_000).toISOString() }))
    const phone = world.number()
    await pair(shop, phone)
    await until(async () => (await ok(shop.get())).instance.linked)
    if (killed) await world.restart('SIGKILL')
    await shop.connected()
    thinking.open()
    await ok(shop.post('/antiban-v2/resume'))
    await withText(shop, 'Re: Slow')
    await until(async () => !(await queued(shop)))
    for (const text of ['Re: Quick', 'Re: Slow', 'Offer', 'Tomorrow']) {
      t.has(await withText(shop, text), { status: 'failed', error: { code: 'number_changed' } }, text)
    }
    t.same([waiting, slow, mailed].map(texts), [[], [], ['Earlier']])
    t.has((await ok(shop.get('/opt-outs'))).optOuts, [{ chatJid: gone.jid }])

    await ok(shop.put('/anti-ban', { preset: 'custom', uniqueChatsPerHour: 1 }))
    t.has((await ok(shop.send(world.customer(), 'First'))).result, { sent: true }, 'the old sends are not counted')
    t.has((await ok(shop.send(waiting, 'Second'))).result, { sent: false }, 'who wrote to the old number is a stranger')
    await slow.send(phone, 'Found you')
    await until(() => texts(slow).includes('Re: Found you'))
  })
}

await t.test('linking the same number again changes nothing', async (t) => {
  const { shop, thinking, waiting, slow, mailed } = await busyShop()
  await pair(shop, shop.phone)
  await shop.connected()
  thinking.open()
  await ok(shop.post('/antiban-v2/resume'))
  await until(() => waiting.inbox.length && slow.inbox.length && mailed.inbox.length === 2)
  t.same([waiting, slow, mailed].map(texts), [['Re: Quick'], ['Re: Slow'], ['Earlier', 'Offer']])
})
