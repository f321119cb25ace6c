// Data that a release stored opens whole. record-data.ts made the archives, and says what happened in them.
import { execFileSync } from 'node:child_process'
import { cpSync, mkdtempSync, readFileSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { Webhook } from 'standardwebhooks'
import t from 'tap'
import { instanceClient, ok } from '../support/client.js'
import { query } from '../support/servers.js'
import { gate, runCli, startWorld, until } from '../support/world.js'
import { folderOf, preload, RELEASES } from './release.js'

/**
 * Makes the gateway's clock run on from just after the recording. Retention, signed URLs and the age of an answer
 * would otherwise give another result with each year.
 */
const clockAt = (time) =>
  preload(`const realNow = Date.now
const now = () => realNow() - ${Date.now() - time}
Date.now = now
globalThis.Date = new Proxy(Date, {
  construct: (Real, args, target) => Reflect.construct(Real, args.length ? args : [now()], target),
})`)

const KINDS = process.env.TEST_DATABASE_URL ? ['postgres'] : ['sqlite', 'sqlite-encrypted', 'backup']

/** Puts an archive's data where the world's gateway will look, as an operator would, and gives what to expect. */
async function unpack(t, world, version, kind) {
  const dir = mkdtempSync(join(tmpdir(), 'wagate-released-'))
  t.teardown(() => rmSync(dir, { recursive: true, force: true }))
  execFileSync('tar', ['-xzf', join(folderOf(version), `${kind}.tar.gz`), '-C', dir])
  cpSync(join(dir, 'data'), world.dataDir, { recursive: true })
  if (kind === 'postgres') await query(world.env.DATABASE_URL, readFileSync(join(dir, 'dump.sql'), 'utf8'))
  if (kind === 'backup') {
    const { code, output } = await runCli(['restore', join(dir, 'backup.db')], world.env)
    t.equal(code, 0, 'the backup is restored', { output })
  }
  return JSON.parse(readFileSync(join(dir, 'expected.json'), 'utf8'))
}

/** Today's answer without the fields that the release did not have. Lists keep their length. */
function narrowed(today, released) {
  if (Array.isArray(today)) return today.map((item, index) => narrowed(item, released?.[index]))
  if (today?.constructor !== Object || released?.constructor !== Object) return today
  return Object.fromEntries(Object.keys(released).map((name) => [name, narrowed(today[name], released[name])]))
}

function isOwedCall(t, { headers, raw, body }, owed) {
  t.equal(headers['webhook-id'], owed.id, 'under its id')
  t.strictSame(narrowed(body, owed.body), owed.body, 'with its payload')
  const at = new Date(headers['webhook-timestamp'] * 1000)
  t.equal(headers['webhook-signature'], new Webhook(owed.secret).sign(owed.id, at, raw), 'signed with the old secret')
}

async function opensWhole(t, version, kind) {
  const world = await startWorld(t, { child: true, start: false })
  const old = await unpack(t, world, version, kind)
  const answering = gate()
  const hook = await world.receiver(({ body }) =>
    body.message === old.owedWebhook.body.message ? answering.opened.then(() => ({ reply: 'Of course' })) : {},
  )
  const account = world.sandbox.account(old.number)
  account.restoreLink(old.link)
  for (const number of old.customers) world.sandbox.phone(number)
  world.sandbox.createGroup(old.group)
  await world.start({
    ...clockAt(old.openAt),
    API_KEY: undefined,
    ENCRYPTION_KEY: old.encryptionKey,
    DEFAULT_WEBHOOK_URL: hook.url,
  })
  const tenant = world.as(old.keys.tenant)
  const clinic = instanceClient(tenant, old.instanceId)
  const archived = (id) => until(async () => (await clinic.get(`/messages/${id}`)).body.message, `message ${id}`)
  const shown = (number, text) => world.sandbox.phone(number).inbox.filter((entry) => entry.text === text)

  await t.test('history, settings, handoffs, opt-outs, keys and the audit trail read as they did', async (t) => {
    for (const [path, answer] of Object.entries(old.answers)) {
      t.strictSame(narrowed(await ok(world.as(old.keys.operator).get(path)), answer), answer, path)
    }
  })

  await t.test('each key may do what it could', async (t) => {
    const { instances } = await ok(tenant.get('/api/instances'))
    t.same(instances.map(({ id }) => id).sort(), [old.instanceId, 'spare'].sort())
    t.equal((await tenant.get('/api/system/settings')).status, 403)
    t.equal((await world.as(old.keys.readOnly).get(clinic.path)).status, 200)
    t.equal((await world.as(old.keys.readOnly).put(clinic.path, { name: 'Other' })).status, 403)
    t.equal((await world.as(old.keys.revoked).get(clinic.path)).status, 401)
  })

  await t.test('the file comes back, also by the URL that the release signed', async (t) => {
    const download = (url) => fetch(url.replace(/^https?:\/\/[^/]+/, world.url))
    t.equal(await (await download(old.file.url)).text(), old.file.content)
    t.equal((await download(old.file.url.replace('expires=', 'expires=1'))).status, 403)
    t.equal(await (await download((await archived(old.file.messageId)).mediaUrl)).text(), old.file.content)
  })

  await t.test('the message that was left in the journal is stored and announced', async (t) => {
    t.equal((await archived(old.leftOver.id)).text, old.leftOver.text)
    await hook.waitFor(old.leftOver.text)
  })

  await t.test('the number logs in without pairing, and its Signal keys open what was written to them', async (t) => {
    await clinic.connected()
    await until(() => account.online)
    t.equal(account.logins, 1)
    for (const { needs, text, stanza } of old.sealed) {
      const content = stanza.content.map((enc) => ({ ...enc, content: Buffer.from(enc.content, 'base64') }))
      account.inject({ ...stanza, content })
      t.equal((await archived(stanza.attrs.id)).text, text, `a stored ${needs}`)
    }
  })

  await t.test('the owed webhook is delivered, and its answer reaches the customer', async (t) => {
    const owed = ({ body }) => body.message === old.owedWebhook.body.message
    isOwedCall(t, await until(() => hook.calls.find(owed)), old.owedWebhook)
    answering.open()
    await until(() => shown(old.owedWebhook.from, 'Of course').length)
    t.equal(hook.calls.filter(owed).length, 1)
  })

  await t.test('a paused subscription gets the event that it is owed', async (t) => {
    const subscriber = await world.receiver()
    await ok(tenant.put(old.owedEvent.path, { url: subscriber.url, enabled: true }))
    const call = await until(() => subscriber.calls.find(({ body }) => body.id === old.owedEvent.body.id))
    isOwedCall(t, call, old.owedEvent)
    t.has(call.headers, old.owedEvent.headers)
  })

  await t.test('the unacked and the scheduled send go out once, and a finished one never again', async (t) => {
    const again = await ok(clinic.post('/send', old.answered.body, { 'idempotency-key': old.answered.key }))
    t.equal(again.result.messageId, old.answered.id)
    await until(() => old.waiting.every(({ to, text }) => shown(to, text).length))
    await until(async () => !(await ok(clinic.get('/queue'))).count)
    for (const { to, id, text } of old.waiting) {
      t.same(
        shown(to, text).map((entry) => entry.id),
        [id],
        'shown once, under the id that the release chose',
      )
      // These phones lack the keys of the recording, so one may ask for the message again. Nothing else repeats it.
      const copies = () => account.stanzas.filter(({ tag, attrs }) => tag === 'message' && attrs.id === id).length
      const asked = () => account.stanzas.filter(({ attrs }) => attrs.type === 'retry' && attrs.id === id).length
      await until(() => copies() <= 1 + asked(), 'a retry receipt for each further copy')
    }
    t.same(world.sandbox.phone(old.answered.body.to).inbox, [])
  })
}

t.ok(RELEASES.length, 'a release has been recorded')
for (const version of RELEASES) {
  for (const kind of KINDS) await t.test(`${kind} data of ${version}`, (t) => opensWhole(t, version, kind))
}
