import { statSync, writeFileSync } from 'node:fs'
import { sql } from 'kysely'
import t from 'tap'
import { keyOfFile } from '../../src/fleet/credential-import/key-names.js'
import { Retention } from '../../src/fleet/upkeep/retention.js'
import { RuntimeSettings } from '../../src/fleet/upkeep/settings.js'
import { DAY, HOUR, MINUTE } from '../../src/platform/base/time.js'
import { NamedValues } from '../../src/platform/db/named-values.js'
import { Vault } from '../../src/platform/db/vault.js'
import type { Caller } from '../../src/records/tenants/caller.js'
import { operatorKey } from '../../src/records/tenants/operator-key.js'
import { FAILED_LOGINS_PER_MINUTE, RateLimits } from '../../src/records/tenants/rate-limits.js'
import { Tenants } from '../../src/records/tenants/tenants.js'
import { Usage } from '../../src/records/tenants/usage.js'
import { until } from '../support/plain-baileys.js'
import { addInstance, bareDatabase, scratch, silent } from '../support/stored.js'

t.test('the quota holds under concurrent sends and starts again with the UTC month', async (t) => {
  const { store } = await bareDatabase(t)
  const tenants = await Tenants.load(store)
  const { id: tenantId } = await tenants.create({ name: 'Shop', maxMessagesPerMonth: 3 })
  const lastMoment = Date.parse('2026-01-31T23:59:59.999Z')
  let now = lastMoment
  const usage = new Usage(store, tenants, () => now)
  const spend = (instanceId: string) => store.write((tx) => usage.spend(tx, { tenantId, instanceId }))

  const results = await Promise.allSettled(['a', 'b', 'a', 'b', 'a'].map(spend))
  t.equal(results.filter(({ status }) => status === 'fulfilled').length, 3)
  await t.rejects(usage.assertQuota(tenantId), { status: 403, code: 'quota_exceeded' })
  now++
  await spend('a')
  await store.write((tx) => usage.refund(tx, { tenantId, instanceId: 'a' }, lastMoment))
  await store.write((tx) => usage.countReceived(tx, { tenantId, instanceId: 'a' }))
  t.same((await usage.report({ from: '2026-01-01' })).usage, [
    { tenantId, day: '2026-01-31', sent: 2, received: 0, activeInstances: 2 },
    { tenantId, day: '2026-02-01', sent: 1, received: 1, activeInstances: 1 },
  ])
  t.match(await usage.report({}), { from: '2026-02-01', totals: { sent: 1, received: 1 } })
  await t.rejects(usage.report({ to: '2026-02-30' }), /to must be a date/)
  await t.rejects(usage.report({ from: '2026-03-01' }), /must not be after/)
  await t.rejects(usage.report({ from: '2020-01-01' }), /at most 366 days/)
})

t.test('limits end with their minute, and a burst of guesses is not all judged', async (t) => {
  let now = 0
  const limits = new RateLimits({ rateLimitPerMinute: 2 }, () => now)
  const caller: Caller = { role: 'tenant', tenantId: 't', keyId: 'a', readOnly: false }
  const login = (address: string, secret: string) => limits.login(address, secret, async () => secret === 'right')
  limits.take(caller)
  limits.take(caller)
  now = 10_000
  t.throws(() => limits.take(caller), { status: 429, retryAfterMs: 50_000 })

  const guesses = Array.from({ length: FAILED_LOGINS_PER_MINUTE }, (_, n) => `wrong ${n}`).concat('right')
  const results = await Promise.allSettled(guesses.map((guess, n) => login(`2001:db8::${n}`, guess)))
  t.match(results.at(-1), { reason: { status: 429 } }, 'one /64 is one address')
  t.equal(await login('2001:db8:0:1::1', 'right'), true)
  now += MINUTE
  t.equal(await login('2001:db8::1', 'right'), true)
  t.doesNotThrow(() => limits.take(caller))
})

t.test('the operator key is made once, for its owner only, and can be edited', async (t) => {
  const dataDir = await scratch(t)
  const made = operatorKey({ dataDir })
  t.match(made, { origin: 'generated', key: /^wg_[\da-f]{64}$/ })
  t.equal(statSync(made.file).mode & 0o777, 0o600)
  t.same(operatorKey({ dataDir }), { ...made, origin: 'file' })
  t.match(operatorKey({ dataDir, apiKey: 'given' }), { origin: 'environment', key: 'given' })
  writeFileSync(made.file, '\uFEFFtyped-in-an-editor\r\n', 'utf16le')
  t.equal(operatorKey({ dataDir }).key, 'typed-in-an-editor')
})

t.test('a sealed value opens only unaltered and under its own key', async (t) => {
  const vault = new Vault('a passphrase of some length', 'salt')
  const sealed = vault.seal('sécret')
  t.equal(vault.open(sealed), 'sécret')
  t.not(vault.seal('sécret'), sealed)
  t.throws(() => vault.open(`${sealed.slice(0, 22)}${sealed[22] === 'A' ? 'B' : 'A'}${sealed.slice(23)}`))
  t.throws(() => vault.open('sécret'))
  t.throws(() => new Vault('another passphrase, as long', 'salt').open(sealed))
  t.throws(() => new Vault(undefined, 'salt').open(sealed))
})

t.test("every type's key ids come back from Baileys' file names", async (t) => {
  const ids = {
    'app-state-sync-key': ['AAAAAL/x', 'AA//+A==', '/AAA'],
    'app-state-sync-version': ['critical_unblock_low'],
    'device-list': ['447700900100'],
    'identity-key': ['1001_1.0'],
    'lid-mapping': ['1001_reverse'],
    'pre-key': ['7'],
    'sender-key': ['447700900100-1600000000@g.us::1001_1::0', 'status@broadcast::447700900100::12'],
    'sender-key-memory': ['447700900100-1600000000@g.us'],
    session: ['447700900100.0', '447700900100:3.0'],
    tctoken: ['__index', '1001:2@lid'],
  }
  for (const [type, all] of Object.entries(ids)) {
    for (const id of all) {
      t.same(keyOfFile(`${type}-${id}.json`.replaceAll('/', '__').replaceAll(':', '-')), { type, id })
    }
  }
  t.equal(keyOfFile('baileys_store.json'), undefined)
})

t.test('retention prunes what is old and finished, and nothing else', async (t) => {
  const { store, vault } = await bareDatabase(t)
  await Tenants.load(store)
  await addInstance(store, 'a')
  const settings = await RuntimeSettings.load(new NamedValues(store, vault), silent)
  const old = Date.now() - 400 * DAY
  const fresh = Date.now() - HOUR
  const instance_id = 'a'
  await store.write(async ({ db }) => {
    for (const at of [old, fresh]) {
      // More than one batch, with the unfinished ones first, where they could stall the walk.
      const rows = Array.from(
        { length: 1200 },
        (_, n) => ({ instance_id, hash: '', pending: n < 600 ? 1 : 0, at }) as const,
      )
      await db.insertInto('journal').values(rows).execute()
      for (const state of ['pending', 'delivered', 'dead'] as const) {
        const rest = { id: '', endpoint: '', chat: '', event: '', payload: '', tries: '', attempts: 0, not_before: 0 }
        await db
          .insertInto('deliveries')
          .values({ ...rest, aside: 0, instance_id, state, created_at: at })
          .execute()
      }
      await db.insertInto('events').values({ tenant_id: 'default', instance_id, type: '', data: '', at }).execute()
      await db.insertInto('audit').values({ actor: '', action: '', fields: '', ip: '', at }).execute()
      const key = { tenant_id: 'default', key: `${at}`, fingerprint: '', accepted: '', at }
      await db.insertInto('idempotency_keys').values(key).execute()
    }
    const common = { instance_id, chat: '', origin: 'api' } as const
    const message = {
      ...common,
      sender: '',
      direction: 'outbound',
      type: '',
      text: '',
      details: '',
      status: 'sent',
    } as const
    const messages = [
      { ...message, id: 'queued', at: old },
      { ...message, id: 'old', at: old, media_id: 'own' },
      { ...message, id: 'old too', at: old, media_id: 'shared' },
      { ...message, id: 'fresh', at: fresh, media_id: 'shared' },
    ]
    await db.insertInto('messages').values(messages).execute()
    const send = { ...common, message_seq: 1, id: 'queued', request: '', tries: 0, send_at: 0, retry_at: 0 }
    await db.insertInto('sends').values(send).execute()
  })
  const forgotten: string[] = []
  const expired: number[] = []
  const media = {
    forget: async (_tx: unknown, { mediaIds }: { mediaIds: string[] }) => void forgotten.push(...mediaIds),
    expire: async (before: number) => void expired.push(before),
  }
  const count = async (table: string) => (await sql`select * from ${sql.table(table)}`.execute(store.db)).rows.length
  await settings.update({ retention: { mediaDays: 30 } })
  const retention = new Retention({ store, settings, media, timings: { sweepMs: 10 }, log: silent })
  t.teardown(() => retention.stop())

  await until(() => expired.length)
  const tables = ['journal', 'deliveries', 'events', 'audit', 'idempotency_keys', 'messages']
  t.same(await Promise.all(tables.map(count)), [1800, 4, 1, 1, 1, 4])
  t.equal(Math.round((Date.now() - Number(expired[0])) / DAY), 30)

  await settings.update({ retention: { messagesDays: 30 } })
  await until(() => forgotten.length)
  t.same(await store.db.selectFrom('messages').select('id').orderBy('seq').execute(), [
    { id: 'queued' },
    { id: 'fresh' },
  ])
  t.same(forgotten, ['own'])
})
