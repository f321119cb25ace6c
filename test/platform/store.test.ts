import { mkdtempSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { sql } from 'kysely'
import { pino } from 'pino'
import t from 'tap'
import { openDatabase } from '../../src/platform/db/database.js'
import { REPEATABLE } from '../../src/platform/db/writer.js'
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
const issueNote = (tx, text) => tx.issue(tx.db.insertInto('notes').values({ text }))
const statuses = async (writes) => (await Promise.allSettled(writes)).map(({ status }) => status)

/** What holds for a write on either database. */
async function checkWrites(t, open) {
  let store = await open()
  const sharesCommits = store.dialect === 'sqlite'
  await store.write(({ db }) => sql`create table notes (text text not null)`.execute(db))
  const takeNotes = async () =>
    (await store.write(({ db }) => sql`delete from notes returning text`.execute(db))).rows
      .map(({ text }) => text)
      .sort()

  /** A write that stores its name, and reports it after its commit. */
  const named =
    (name, heard, end = () => {}) =>
    async (tx) => {
      await note(tx, name)
      tx.afterCommit(() => heard.push(`after ${name}`))
      end()
    }

  await t.test('a write that fails on its own leaves nothing and tells nobody', async (t) => {
    const heard = []
    await t.rejects(store.write(named('a', heard, refuse)), /refused/)
    t.same(await takeNotes(), [])
    t.same(heard, [])
  })

  await t.test('of writes that come together, one fails for itself', async (t) => {
    const heard = []
    const writes = [named('a', heard), named('b', heard, refuse), named('c', heard)].map((work) => store.write(work))
    t.same(await statuses(writes), ['fulfilled', 'rejected', 'fulfilled'])
    t.same(await takeNotes(), ['a', 'c'])
    t.same(heard, ['after a', 'after c'])
  })

  await t.test('repeatable writes share a transaction, and one that fails does so for itself', async (t) => {
    const hot = store.hot(5)
    const together = async (...texts) => {
      const [heard, transactions] = [[], new Set()]
      const write = (text) => async (tx) => {
        transactions.add(tx.db)
        hot.set(tx.db, 'count', (hot.peek(tx.db, 'count')?.value ?? 0) + 1)
        issueNote(tx, text)
        tx.afterCommit(() => heard.push(text))
        if (text === 'refused') refuse()
        return text
      }
      const ends = await Promise.allSettled(texts.map((text) => store.write(write(text), REPEATABLE)))
      return { values: ends.map(({ value }) => value), heard, transactions: transactions.size }
    }
    t.same(await together('a', 'b', 'c'), { values: ['a', 'b', 'c'], heard: ['a', 'b', 'c'], transactions: 1 })
    t.same(await takeNotes(), ['a', 'b', 'c'])
    for (const faulty of [null, 'refused']) {
      const { values, heard } = await together('a', faulty, 'c')
      t.same({ values, heard }, { values: ['a', undefined, 'c'], heard: ['a', 'c'] })
      t.same(await takeNotes(), ['a', 'c'])
    }
    t.equal(hot.peek(store.db, 'count')?.value, 7)
    t.notOk(store.failing)
  })

  await t.test('any other write runs once, and keeps its place among repeatable ones', async (t) => {
    const heard = []
    let runs = 0
    await statuses([
      store.write(named('a', heard), REPEATABLE),
      store.write(named('b', heard, () => runs++)),
      store.write(named('c', heard), REPEATABLE),
      store.write(named('d', heard, refuse), REPEATABLE),
    ])
    t.same([runs, heard, await takeNotes()], [1, ['after a', 'after b', 'after c'], ['a', 'b', 'c']])
  })

  await t.test('a statement that nobody awaits fails its own write, and no other', async (t) => {
    const heard = []
    const write = (name, ...texts) =>
      store.write(async (tx) => {
        for (const text of texts) issueNote(tx, text)
        tx.afterCommit(() => heard.push(name))
        tx.onRollback(() => heard.push(`undo ${name}`))
      })
    await t.rejects(write('alone', 'x', null, 'y'), /not.null/i)
    const writes = [write('a', 'a'), write('b', 'b', null, 'b'), write('c', 'c')]
    t.same(await statuses(writes), ['fulfilled', 'rejected', 'fulfilled'])
    t.same(await takeNotes(), ['a', 'c'])
    t.same(heard.sort(), ['a', 'c', 'undo alone', 'undo b'])
    t.notOk(store.failing)
  })

  await t.test('such a failure belongs to the part that issued it', async (t) => {
    const kept = await store.write(async (tx) => {
      issueNote(tx, 'before')
      const part = await tx.attempt(async (tx) => {
        issueNote(tx, 'part')
        issueNote(tx, null)
      })
      issueNote(tx, 'after')
      return part
    })
    t.equal(kept, false)
    t.same(await takeNotes(), ['after', 'before'])

    const failedBefore = store.write(async (tx) => {
      issueNote(tx, null)
      await tx.attempt(async (tx) => issueNote(tx, 'part'))
    })
    await t.rejects(failedBefore, /not.null/i)
    t.same(await takeNotes(), [])
  })

  await t.test('hot state follows commits and rollbacks', async (t) => {
    const hot = store.hot(2)
    const seen = (db, key) => hot.peek(db, key)?.value
    await store.write(async (tx) => {
      hot.set(tx.db, 'a', 1)
      await tx.attempt(async ({ db }) => {
        hot.set(db, 'a', 2)
        hot.clear(db)
        hot.set(db, 'b', 2)
        t.same([seen(db, 'a'), seen(db, 'b')], [undefined, 2])
        refuse()
      })
      t.same([seen(tx.db, 'a'), seen(tx.db, 'b'), seen(store.db, 'a')], [1, undefined, undefined])
    })
    const failing = store.write(async (tx) => {
      hot.set(tx.db, 'a', 3)
      await hot.load(tx.db, 'b', async () => 'read within the write')
      issueNote(tx, null)
    })
    await t.rejects(failing)
    t.same([seen(store.db, 'a'), seen(store.db, 'b')], [1, undefined])

    const overtaken = await hot.load(store.db, 'b', async () => {
      await store.write(async ({ db }) => hot.set(db, 'b', 'new'))
      return 'old'
    })
    t.same([overtaken, seen(store.db, 'b')], ['old', 'new'])

    await hot.load(store.db, 'c', async () => 4)
    t.same(
      ['a', 'b', 'c'].map((key) => seen(store.db, key)),
      [undefined, 'new', 4],
      'the least recently used goes',
    )
  })

  await t.test('a part that fails is undone with its effects, and the rest is kept', async (t) => {
    const heard = []
    const kept = await store.write(async (tx) => [
      await tx.attempt(named('a', heard, refuse)),
      await tx.attempt(named('b', heard)),
    ])
    t.same(kept, [false, true])
    t.same(await takeNotes(), ['b'])
    t.same(heard, ['after b'])
  })

  await t.test('a commit that fails takes with it every write that shares it', async (t) => {
    const heard = []
    const orphans = sql`create table orphans (id int primary key, parent int references orphans deferrable initially deferred)`
    await store.write(({ db }) => orphans.execute(db))
    const writes = [named('a', heard), ({ db }) => sql`insert into orphans values (1, 2)`.execute(db)]
    t.same(await statuses(writes.map((work) => store.write(work))), [
      sharesCommits ? 'rejected' : 'fulfilled',
      'rejected',
    ])
    t.equal(store.failing, sharesCommits)
    t.same(await takeNotes(), sharesCommits ? [] : ['a'])
    t.same(heard, sharesCommits ? [] : ['after a'])
    t.notOk(store.failing)
  })

  await t.test('an effect that throws fails no write that is on disk, and no other effect', async (t) => {
    const heard = []
    await store.write(async (tx) => {
      tx.afterCommit(refuse)
      await named('a', heard)(tx)
    })
    t.same(await takeNotes(), ['a'])
    t.same(heard, ['after a'])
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

  await t.test('what was issued behind a statement that ended the transaction is not stored', async (t) => {
    const ending = store.write(async (tx) => {
      tx.issue(tx.db.insertInto('notes').orRollback().values({ text: null }))
      issueNote(tx, 'behind')
    })
    await t.rejects(ending, /not.null/i)
    t.same(await store.db.selectFrom('notes').selectAll().execute(), [])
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
      await tx.attempt(async (part) => {
        part.lock('turn')
        refuse()
      })
      const afterFailure = await count()
      tx.lock('turn')
      return [afterFailure, await count()]
    })
    t.same(held, [0, 1])
  })
})
