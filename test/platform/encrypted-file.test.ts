import { copyFileSync, existsSync, readdirSync, readFileSync, statSync } from 'node:fs'
import { join } from 'node:path'
import t from 'tap'
import { run as backup } from '../../src/commands/backup.js'
import { run as restore } from '../../src/commands/restore.js'
import { connect } from '../../src/platform/db/sqlite-file.js'
import { ok } from '../support/client.js'
import { command, filesIn, scratch } from '../support/stored.js'
import { runCli, spawnCli, startWorld, until } from '../support/world.js'

const FIRST = "the first key, with ' & ? é"
const SECOND = 'the second encryption key'
const world = await startWorld(t, { sqlite: true })
const file = join(world.dataDir, 'wagate.db')
const backups = await scratch(t)
const shop = await world.link()
const customer = world.customer()
let written = 0

/** One more message comes in, and search finds all of them. */
async function works(t) {
  await shop.connected()
  await customer.send(shop.phone, `marzipan ${++written}`)
  await shop.hook.waitFor(`marzipan ${written}`)
  t.equal((await ok(shop.get('/messages?q=marzip'))).count, written)
}

const readable = (dir = world.dataDir) =>
  Object.entries(filesIn(dir))
    .filter(([, text]) => /marzipan|SQLite format/.test(text))
    .map(([path]) => path)

await t.test('a conversion that runs out of room, or is killed, loses nothing', async (t) => {
  await works(t)
  await world.gateway.stop()
  // Enough to make the copy take a while.
  connect({ path: file }, {}).exec('create table ballast as select zeroblob(60000000) as bytes').close()
  await world.start({ ENCRYPTION_KEY: FIRST })
  await world.gateway.stop()
  const env = { ...world.env, ENCRYPT_DATABASE: 'true' }
  const cramped = await runCli(['serve'], env, { wrapper: ['prlimit', `--fsize=${statSync(file).size}`] })
  t.match(cramped, { code: 1, output: /could not be converted.*Nothing is lost/ })
  t.notOk(existsSync(`${file}.converting`))

  const killed = spawnCli(['serve'], env)
  await until(() => statSync(`${file}.converting`, { throwIfNoEntry: false })?.size > 1e6, 'the copy to be under way')
  killed.child.kill('SIGKILL')
  await killed.exited
  t.notMatch(readFileSync(`${file}.converting`, 'latin1'), /marzipan|SQLite format/)
  connect({ path: file }, {}).exec('drop table ballast').close()
  await t.rejects(world.start({ ENCRYPT_DATABASE: 'true', ENCRYPTION_KEY: SECOND }), /not the key that this data/)
  t.same(readable(), [file], 'a wrong key has not locked the file')
})

await t.test('an existing database is converted, and no file shows a message', async (t) => {
  await world.start({ ENCRYPTION_KEY: FIRST })
  await works(t)
  t.ok(statSync(`${file}-wal`).size > 0)
  t.same(readable(), [])
  t.same(
    readdirSync(world.dataDir).filter((name) => name.includes('converting')),
    [],
  )
  t.equal(statSync(file).mode & 0o777, 0o600)
})

await t.test('a backup is encrypted, goes into a new folder, and is restored only with its key', async (t) => {
  const folder = join(backups, 'new/folder/')
  t.match(await command(backup, [folder], world.env), { output: /encrypted/, error: undefined })
  t.same(readable(backups), [])
  const made = join(folder, readdirSync(folder)[0])
  const elsewhere = { DATA_DIR: await scratch(t) }
  t.match(await command(restore, [made], elsewhere), { error: /is encrypted, and ENCRYPTION_KEY is not set/ })
  t.match(await command(restore, [made], { ...elsewhere, ENCRYPTION_KEY: FIRST }), { output: /Restored 1 instance/ })
  t.same(readable(elsewhere.DATA_DIR), [])
})

await t.test('the key can be changed, a forgotten variable decrypts nothing, and false does', async (t) => {
  await world.gateway.stop()
  const before = readFileSync(file)
  await t.rejects(world.start({ ENCRYPTION_KEY: SECOND }), /ENCRYPTION_KEY does not open/)
  t.ok(before.equals(readFileSync(file)))
  await world.start({ ENCRYPTION_KEY_PREVIOUS: FIRST })
  await world.restart('SIGTERM', { ENCRYPTION_KEY_PREVIOUS: '', ENCRYPT_DATABASE: '' })
  await works(t)
  t.same(readable(), [])
  t.match(world.gateway.output(), /stays encrypted/)
  await world.restart('SIGTERM', { ENCRYPT_DATABASE: 'false' })
  await works(t)
  t.ok(readable().includes(file))
})

await t.test('a plain copy beside it is named, and settings that cannot work are refused', async (t) => {
  await world.gateway.stop()
  copyFileSync(file, join(world.dataDir, 'old.db'))
  await world.start({ ENCRYPT_DATABASE: 'true' })
  t.match(world.gateway.output(), /old\.db is not encrypted/)
  await world.gateway.stop()
  await t.rejects(world.start({ DATABASE_URL: 'postgres://127.0.0.1:1/none' }), /ENCRYPT_DATABASE is for SQLite/)
  await t.rejects(world.start({ ENCRYPTION_KEY: '' }), /ENCRYPT_DATABASE needs ENCRYPTION_KEY/)
})

await t.test('a new database is encrypted from its first byte', async (t) => {
  const fresh = await startWorld(t, {
    sqlite: true,
    sandbox: world.sandbox,
    env: { ENCRYPT_DATABASE: '1', ENCRYPTION_KEY: FIRST },
  })
  await ok(fresh.api.post('/api/instances', {}))
  t.same(readable(fresh.dataDir), [])
  t.notMatch(fresh.gateway.output(), /encrypting the database file/)
})
