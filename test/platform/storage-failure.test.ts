import { execFileSync, spawnSync } from 'node:child_process'
import { sql } from 'kysely'
import t from 'tap'
import { ok } from '../support/client.js'
import { gate, sqliteOnly, startWorld, until } from '../support/world.js'

/** While `fail` holds, nothing is acknowledged to WhatsApp or to a client; after `mend`, all arrives once by itself. */
async function throughOutage(t, world, { fail, mend }) {
  const thinking = gate()
  const clinic = await world.link({
    answer: ({ body }) => thinking.opened.then(() => ({ reply: `Re: ${body.message.slice(0, 6)}` })),
  })
  const customer = world.customer()
  await customer.send(clinic.phone, 'Before')
  await clinic.hook.waitFor('Before')
  await until(() => !clinic.account.pending)

  await fail()
  thinking.open()
  const large = 'x'.repeat(60_000)
  const id = await customer.send(clinic.phone, `During${large}`)
  t.equal((await clinic.send(customer, { message: large, queue: true })).status, 503)
  await until(async () => (await clinic.get()).body.instance.disconnectReason?.code === 'storage_failed')
  t.notOk(
    customer.receipts.some((receipt) => receipt.id === id),
    'WhatsApp is not told that it was received',
  )
  t.ok(clinic.account.pending)

  await mend()
  await until(() => customer.inbox.length === 2, 'both replies', 60_000)
  t.same(
    customer.inbox.map(({ text }) => text),
    ['Re: Before', 'Re: During'],
  )
  t.equal((await ok(clinic.get('/messages'))).count, 4)
  t.equal((await world.as().get('/api/ready')).status, 200)
}

const pragma = (world, text) => sql.raw(`pragma ${text}`).execute(world.gateway.services.store.db)

await t.test('a database that is full', sqliteOnly('a pragma fills it'), async (t) => {
  const world = await startWorld(t)
  await throughOutage(t, world, {
    fail: () => pragma(world, 'max_page_count = 1'),
    mend: () => pragma(world, 'max_page_count = 1000000'),
  })
})

await t.test('a database that refuses every write', sqliteOnly('a pragma locks it'), async (t) => {
  const world = await startWorld(t)
  await throughOutage(t, world, {
    fail: () => pragma(world, 'query_only = on'),
    mend: () => pragma(world, 'query_only = off'),
  })
})

const noPrlimit = !process.env.CI && spawnSync('prlimit', ['--version']).error && 'prlimit is not installed'
const skip = sqliteOnly("the limit is on the gateway's own files").skip || noPrlimit

await t.test('a disk that takes no more bytes', { skip }, async (t) => {
  const world = await startWorld(t, { child: true })
  const limit = (bytes) => () => execFileSync('prlimit', [`--pid=${world.gateway.child.pid}`, `--fsize=${bytes}:`])
  await throughOutage(t, world, { fail: limit(1), mend: limit('unlimited') })
})
