import { mkdtempSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { sql } from 'kysely'
import { pino } from 'pino'
import t from 'tap'
import { openDatabase } from '../../src/platform/db/database.js'
import { createDatabase, missingServers, startPostgres } from '../support/servers.js'

const log = pino({ level: 'silent' })

/** `open` gives the same database each time. */
function scratchDatabase(t, databaseUrl?) {
  const dataDir = mkdtempSync(join(tmpdir(), 'wagate-store-'))
  let database = null
  t.teardown(async () => {
    await database?.close()
    rmSync(dataDir, { recursive: true, force: true })
  })
  return async function open() {
    await database?.close()
    database = await openDatabase({ dataDir, databaseUrl }, log)
    return database.store
  }
}

function refuse() {
  throw new Error('refused')
}

const note = ({ db }, text) => sql`insert into notes values (${text})`.execute(db)
const statuses = async (writes) => (await Promise.allSettled(writes)).map(({ status }) => status)

/** What holds for a write on either database. */
async function checkWrites(t, open) {
  let store = await open()
  await store.write(({ db }) => sql`create table notes (text text)`.execute(db))
  const takeNotes = async () =>
    (await store.write(({ db }) => sql`delete from notes returning text`.execute(db))).rows
      .map(({ text }) => text)
      .sort()

  /** A write that stores its name, and reports it before and after its commit. */
  const named =
    (name, heard, end = () => {}) =>
    async (tx) => {
      await note(tx, name)
      tx.beforeCommit(async () => void heard.push(`before ${name}`))
      tx.afterCommit(() => heard.push(`after ${name}`))
      end()
    }

  await t.test('a write that fails on its own leaves nothing and tells nobody', async (t) => {
    const heard = []
    await t.rejects(store.write(named('a', heard, refuse)), /refused/)
    t.same(await takeNotes(), [])
    t.same(heard, [])
  })

  await t.test('of writes that share a commit, one fails for itself', async (t) => {
    const heard = []
    const writes = [named('a', heard), named('b', heard, refuse), named('c', heard)].map((work) => store.write(work))
    t.same(await statuses(writes), ['fulfilled', 'rejected', 'fulfilled'])
    t.same(await takeNotes(), ['a', 'c'])
    t.same(heard, ['before a', 'before c', 'after a', 'after c'])
  })

  await t.test('a part that fails is undone with its effects, and the rest is kept', async (t) => {
    const heard = []
    const kept = await store.write(async (tx) => [
      await tx.attempt(named('a', heard, refuse)),
      await tx.attempt(named('b', heard)),
    ])
    t.same(kept, [false, true])
    t.same(await takeNotes(), ['b'])
    t.same(heard, ['before b', 'after b'])
  })

  await t.test('a failure just before the commit fails every write that shares it', async (t) => {
    const heard = []
    const writes = [store.write(named('a', heard)), store.write(async (tx) => tx.beforeCommit(async () => refuse()))]
    t.same(await statuses(writes), ['rejected', 'rejected'])
    t.ok(store.failing)
    t.same(await takeNotes(), [])
    t.same(heard, ['before a'])
    t.notOk(store.failing)
  })

  await t.test('an effect that throws fails no write that is on disk, and no other effect', async (t) => {
    const heard = []
    await store.write(async (tx) => {
      tx.afterCommit(refuse)
      await named('a', heard)(tx)
    })
    t.same(await takeNotes(), ['a'])
    t.same(heard, ['before a', 'after a'])
  })

  await t.test('closing waits for the writes that were taken', async (t) => {
    const written = statuses([store.write((tx) => note(tx, 'last'))])
    store = await open()
    t.same(await written, ['fulfilled'])
    t.same(await takeNotes(), ['last'])
  })
  return store
}

await t.test('SQLite', async (t) => {
  const store = await checkWrites(t, scratchDatabase(t))

  // No test can cut the power, so this asks the connection that writes what it would do.
  await t.test('every commit is flushed to the disk', async (t) => {
    const pragma = async (name) => (await store.write(({ db }) => sql.raw(`pragma ${name}`).execute(db))).rows[0][name]
    const FULL = 2
    t.equal(await pragma('journal_mode'), 'wal')
    t.equal(await pragma('synchronous'), FULL)
  })
})

await t.test('PostgreSQL', { skip: missingServers('PostgreSQL') }, async (t) => {
  const postgres = await startPostgres()
  t.teardown(postgres.remove)
  const store = await checkWrites(t, scratchDatabase(t, await createDatabase(postgres.url)))

  await t.test('a lock that went with a failed part is taken again', async (t) => {
    const held = await store.write(async (tx) => {
      const count = async () =>
        (await sql`select 1 from pg_locks where locktype = 'advisory' and pid = pg_backend_pid()`.execute(tx.db)).rows
          .length
      await tx.attempt((part) => part.lock('turn').then(refuse))
      const afterFailure = await count()
      await tx.lock('turn')
      return [afterFailure, await count()]
    })
    t.same(held, [0, 1])
  })
})
