import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import t from 'tap'
import { run as backup } from '../../src/commands/backup.js'
import { run as restore } from '../../src/commands/restore.js'
import { ok } from '../support/client.js'
import { allRows } from '../support/servers.js'
import { command, filesIn, scratch } from '../support/stored.js'
import { listen, newTenant } from '../support/tenancy.js'
import { KEY, sqliteOnly, startWorld, until } from '../support/world.js'

const FIRST = 'the first encryption key'
const SECOND = 'the second encryption key'
const TOKEN = 't0ken-in-a-webhook-path'

const backups = await scratch(t)
const world = await startWorld(t, { env: { LOG_LEVEL: 'trace' } })
const tenant = await newTenant(world)
const shop = await world.link({ api: tenant.api, answer: () => ({ reply: 'noted' }) })
const customer = world.customer()
const secrets = new Set([KEY, FIRST, SECOND, TOKEN, tenant.apiKey])
let logs = ''

/** Adds the private keys that the database holds by now. They are read as the gateway reads them. */
async function gatherSecrets() {
  const { store, vault, values } = world.gateway.services
  for (const table of ['credentials', 'signal_keys'] as const) {
    for (const { value } of await store.db.selectFrom(table).select('value').execute()) {
      const named = /"(?:private|privKey|rootKey|advSecretKey|keyData)":(?:\{"type":"Buffer","data":)?"([^"]{40,})"/g
      // Pre-keys come in hundreds and are all alike.
      for (const [, key] of vault.open(value).matchAll(named))
        if (secrets.size < 40 || !value.includes('{"private"')) secrets.add(key)
    }
  }
  secrets.add(await values.get('media_url_key'))
}

/** The secrets that show in `text`, as they are or decoded, in bytes or in hex. */
function foundIn(text: string): string[] {
  return [...secrets].filter((secret) => {
    const bytes = Buffer.from(secret.replace('whsec_', ''), 'base64')
    return [secret, bytes.toString('latin1'), bytes.toString('hex')].some((form) => text.includes(form))
  })
}

const onDisk = (dir: string) => Object.values(filesIn(dir)).join()

const { DATABASE_URL } = world.env
const NEEDS_BACKUP = sqliteOnly('PostgreSQL has pg_dump')

/** All that the gateway keeps: its files and, on PostgreSQL, its rows. */
const kept = async () => onDisk(world.dataDir) + (DATABASE_URL ? await allRows(DATABASE_URL) : '')

async function converse(text: string) {
  await shop.connected()
  const before = customer.inbox.length
  await customer.send(shop.phone, text)
  await shop.hook.waitFor(text)
  await until(() => customer.inbox.length > before)
  await gatherSecrets()
}

async function stop() {
  await world.gateway.stop()
  logs += world.gateway.output()
}

await t.test('without a key the secrets are there to be found', async (t) => {
  const withToken = shop.hook.url + TOKEN
  await ok(shop.put('/webhook', { webhookUrl: withToken }))
  await ok(shop.put('/antiban-v2/config', { alertsWebhook: withToken }))
  const idle = await ok(tenant.api.post('/api/instances', {}))
  await ok(
    tenant.api.put(`/api/instances/${idle.instance.id}/settings`, {
      proxyUrl: `http://a:${TOKEN}@127.0.0.1:${shop.hook.port}`,
    }),
  )
  const gone = await world.receiver()
  await gone.close()
  secrets.add((await ok(tenant.api.post('/api/subscriptions', { url: gone.url + TOKEN }))).secret)
  secrets.add((await ok(shop.get('/webhook/secret'))).secret)
  await listen(t, world, tenant.apiKey)
  await converse('in the clear')
  await stop()
  const found = foundIn(await kept())
  t.ok(found.length > 30 && found.includes(TOKEN))
  t.notOk(found.includes(tenant.apiKey), 'but for API keys, which are only ever hashed')
})

await t.test('turning encryption on leaves none in the data directory or a backup', async (t) => {
  await world.start({ ENCRYPTION_KEY: FIRST })
  await converse('under the first key')
  t.same(foundIn(await kept()), [])
  await t.test('the backup', NEEDS_BACKUP, async (t) => {
    t.notOk((await command(backup, [join(backups, 'first.db')], world.env)).error)
    t.same(foundIn(onDisk(backups)), [])
  })
  await stop()
})

await t.test('a wrong or missing key stops start-up and changes nothing', async (t) => {
  const database = () => (DATABASE_URL ? allRows(DATABASE_URL) : readFileSync(join(world.dataDir, 'wagate.db'), 'hex'))
  const before = await database()
  await t.rejects(world.start({ ENCRYPTION_KEY: '' }), /ENCRYPTION_KEY is not set/)
  await t.rejects(world.start({ ENCRYPTION_KEY: SECOND }), /not the key that this data was encrypted with/)
  await t.rejects(world.start({ ENCRYPTION_KEY_PREVIOUS: 'not the previous key' }), /not the key/)
  t.ok((await database()) === before)
})

await t.test('the key can be rotated, after which the old one is of no use', async (t) => {
  await world.start({ ENCRYPTION_KEY: SECOND, ENCRYPTION_KEY_PREVIOUS: FIRST })
  await stop()
  await t.rejects(world.start({ ENCRYPTION_KEY: FIRST, ENCRYPTION_KEY_PREVIOUS: '' }), /not the key/)
  await world.start({ ENCRYPTION_KEY: SECOND })
  await converse('under the second key')
  t.same(foundIn(await kept()), [])
  t.same(customer.undecryptable, [])
})

await t.test('a backup is restored only with the key that it was made under', NEEDS_BACKUP, async (t) => {
  const env = { ...world.env, DATA_DIR: await scratch(t) }
  const args = [join(backups, 'first.db')]
  t.match((await command(restore, args, env)).error, /ENCRYPTION_KEY_PREVIOUS/)
  t.notOk((await command(restore, args, { ...env, ENCRYPTION_KEY_PREVIOUS: FIRST })).error)
  t.same(foundIn(onDisk(env.DATA_DIR)), [])
})

await t.test('encryption can be turned off again', async (t) => {
  await stop()
  await world.start({ ENCRYPTION_KEY: '', ENCRYPTION_KEY_PREVIOUS: SECOND })
  await converse('in the clear again')
  await stop()
  t.ok(foundIn(await kept()).includes(TOKEN))
})

await t.test('no secret or message text was logged, even at trace level', async (t) => {
  t.match(logs, /"level":(10|20)|"msg":"request"/)
  t.same(foundIn(logs), [])
  t.notMatch(logs, /in the clear|under the first key/)
})

await t.test('nor does a process of its own print any while its ratchets turn', async (t) => {
  const child = await startWorld(t, { child: true, sandbox: world.sandbox, env: { LOG_LEVEL: 'trace' } })
  const other = await child.link({ phone: '447700900900', answer: () => ({ reply: 'noted' }) })
  for (const [n, options] of [{}, { corrupt: true }, {}].entries()) {
    await customer.send(other.phone, `text ${n}`, options)
    await other.hook.waitFor(`text ${n}`)
  }
  await child.gateway.stop()
  t.notMatch(child.gateway.output(), /<Buffer|"type":"Buffer"|privKey|rootKey|[\w+/]{43}=/)
  t.notMatch(child.gateway.output(), KEY)
})
