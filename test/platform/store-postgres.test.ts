import { mkdtempSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { pino } from 'pino'
import t from 'tap'
import { FencedStore } from '../../src/fleet/cluster/fenced-store.js'
import { insertInstance } from '../../src/fleet/instance/records.js'
import { defaultSettings } from '../../src/fleet/instance/settings.js'
import { openDatabase } from '../../src/platform/db/database.js'
import { columns, prepared } from '../../src/platform/db/prepared.js'
import { Tenants } from '../../src/records/tenants/tenants.js'
import { Usage } from '../../src/records/tenants/usage.js'
import { startRelay } from '../support/database-relay.js'
import { createDatabase, missingServers, query, startPostgres } from '../support/servers.js'

const log = pino({ level: 'silent' })

const insertNote = prepared((db, row) => db.insertInto('notes').values(columns(row, 'seq', 'text')))
const note = (text) => async (tx) => tx.issue(tx.db.insertInto('notes').values({ text }))

async function openNode(t, databaseUrl) {
  const dataDir = mkdtempSync(join(tmpdir(), 'wagate-store-'))
  const database = await openDatabase({ dataDir, databaseUrl, shared: true }, log)
  t.teardown(async () => {
    await database.close()
    rmSync(dataDir, { recursive: true, force: true })
  })
  return database
}

await t.test('writes on PostgreSQL', { skip: missingServers('PostgreSQL') }, async (t) => {
  const postgres = await startPostgres()
  t.teardown(postgres.remove)
  const url = await createDatabase(postgres.url)
  const relay = await startRelay(url, { delayMs: 20 })
  t.teardown(relay.close)
  const { store, vault } = await openNode(t, url)
  const far = (await openNode(t, relay.url)).store
  await query(url, 'create table notes (seq bigserial primary key, text text not null)')
  const takeNotes = async () =>
    (await query(url, 'with gone as (delete from notes returning *) select text from gone order by seq')).map(
      ({ text }) => text,
    )

  const tenants = await Tenants.load(store)
  async function leased(id, tenantId = 'default') {
    const record = { id, tenantId, name: id, settings: defaultSettings(), createdAt: 1, phone: null, disconnect: null }
    await store.write((tx) => insertInstance(tx, vault, record))
    await query(url, `insert into leases (instance_id, token, connected) values ('${id}', 1, 0)`)
    return (node = store, token = 1) => new FencedStore(node, log, id, token)
  }

  await t.test('a fenced write is one round trip, and an awaited read adds one', async (t) => {
    const number = (await leased('quick'))(far)
    await number.write((tx) => tx.insert('notes', insertNote, { text: 'first' }))
    const tripsOf = async (work) => {
      relay.takeTrips()
      await number.write(work)
      return relay.takeTrips().filter(({ statements }) => statements.some((each) => /notes|^commit|^begin/.test(each)))
    }
    const issued = await tripsOf(async (tx) => {
      tx.lock('a name')
      await tx.insert('notes', insertNote, { text: 'second' })
      await note('third')(tx)
    })
    t.equal(issued.length, 1)
    const read = await tripsOf(async (tx) => {
      await note('fourth')(tx)
      t.equal((await tx.db.selectFrom('notes').selectAll().execute()).length, 4)
    })
    t.equal(read.length, 2)
    t.same(await takeNotes(), ['first', 'second', 'third', 'fourth'])
  })

  await t.test('a write under a lost lease stores nothing, although its commit had left', async (t) => {
    const owner = await leased('moved')
    await query(url, `update leases set token = 2 where instance_id = 'moved'`)
    const stale = owner(store, 1)
    const reading = (tx) => tx.db.selectFrom('notes').selectAll().execute()
    for (const work of [note('stale'), reading, (tx) => tx.attempt(note('stale'))]) {
      const write = stale.write(async (tx) => {
        tx.afterCommit(() => t.fail('an effect ran'))
        await work(tx)
      })
      await t.rejects(write, { code: 'instance_moving' })
    }
    await owner(store, 2).write(note('current'))
    t.same(await takeNotes(), ['current'])
  })

  await t.test('reserved seqs keep their order beside plain inserts and across owners', async (t) => {
    const owner = await leased('ordered')
    const [first, next] = [owner(), owner()]
    const texts = Array.from({ length: 140 }, (_, at) => String(at))
    for (const [at, text] of texts.entries()) {
      await (at < 135 ? first : next).write((tx) => {
        if (at === 70) return tx.db.insertInto('notes').values({ text }).execute()
        return at === 80 ? note(text)(tx) : tx.insert('notes', insertNote, { text })
      })
    }
    t.same(await takeNotes(), texts)
  })

  await t.test('a number whose commit is slow holds up its own writes alone', async (t) => {
    const held = relay.holdCommit(/insert into "notes"/)
    const done = []
    const write = (id, text) =>
      far
        .of(id)
        .write(note(text))
        .then(() => done.push(text))
    const slow = [write('slow', 'slow 1'), write('slow', 'slow 2')]
    const release = await held
    await write('other', 'other')
    release()
    await Promise.all(slow)
    t.same(done, ['other', 'slow 1', 'slow 2'])
    await takeNotes()
  })

  await t.test('a commit that is still on its way when the connection breaks can never land', async (t) => {
    const held = relay.holdCommit(/insert into "notes"/)
    const write = far.of('cut').write(async (tx) => {
      await note('unsent')(tx)
      tx.afterCommit(() => t.fail('an effect ran'))
    })
    await held
    relay.cut()
    await t.rejects(write, { code: '08006' })
    await far.of('cut').write(note('next'))
    t.same(await takeNotes(), ['next'])
  })

  await t.test('four tenants with quotas on two nodes do not deadlock, and no quota is passed', async (t) => {
    const QUOTA = 25
    const nodes = [store, (await openNode(t, url)).store]
    const ids = []
    for (const name of 'abcd') ids.push((await tenants.create({ name, maxMessagesPerMonth: QUOTA })).id)
    const spenders = []
    for (const [at, node] of nodes.entries()) {
      const usage = new Usage(node, tenants)
      for (const tenantId of at ? ids.toReversed() : ids) {
        const instanceId = `${tenantId}-${at}`
        const number = (await leased(instanceId, tenantId))(node)
        spenders.push(() => number.write((tx) => usage.spend(tx, { tenantId, instanceId })))
      }
    }
    const spent = await Promise.allSettled(Array.from({ length: 20 }).flatMap(() => spenders.map((spend) => spend())))
    t.same(new Set(spent.flatMap(({ reason }) => (reason ? [reason.code] : []))), new Set(['quota_exceeded']))
    t.same(await query(url, 'select distinct sum(sent)::int as sent from usage group by tenant_id'), [{ sent: QUOTA }])
  })

  await t.test('a write may not take a second lock, which could close a circle', (t) =>
    t.rejects(
      store.write(async (tx) => {
        tx.lock('one')
        tx.lock('two')
      }),
      /holds the lock one/,
    ),
  )
})
