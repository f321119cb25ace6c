// Does once what nearly every test does, so that the libraries' code for it is compiled once.
import { createRequire } from 'node:module'
import t from 'tap'
import { startWorld, until } from './world.js'

await t.test('a message is answered', async (t) => {
  const world = await startWorld(t)
  const shop = await world.link({ answer: () => ({ reply: 'We are open' }) })
  const customer = world.customer()
  await customer.send(shop.phone, 'Are you open?')
  await until(() => customer.inbox.length)
  // The copy in .test-build/ has loaded nothing.
  createRequire(import.meta.url)('../../test/support/libraries.cjs').keepCompiled()
})
