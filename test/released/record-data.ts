// Has a built release store one day of a small business in each kind of storage, for data.test.ts to open.
// Usage: npx tsx test/released/record-data.ts <folder of the built release>
import { execFileSync } from 'node:child_process'
import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join, resolve } from 'node:path'
import Database from 'better-sqlite3-multiple-ciphers'
import { apiClient, instanceClient, liftLimits, ok } from '../support/client.js'
import { Respond, startReceiver } from '../support/receiver.js'
import { query, startPostgres } from '../support/servers.js'
import { until } from '../support/wait.js'
import { folderOf, importFrom, serve, wagate } from './release.js'

if (!process.argv[2]) throw new Error('Give the folder of a built release')
const root = resolve(process.argv[2])
const target = folderOf(JSON.parse(readFileSync(join(root, 'package.json'), 'utf8')).version)
const { startSandbox } = await importFrom(root, 'wagate/sandbox')

const NUMBER = '447700900001'
const ENCRYPTION_KEY = 'a key that protects only test data'
const FILE = 'date,treatment\n2 March,check-up\n'
const LEFT_OVER = 'Caught in the journal'
const MINUTE = 60_000

/** Fields that depend on when they are read. */
const PASSING = ['mediaUrl', 'lastUsedAt', 'nextCursor']

/** Makes the archive refuse one text, so that the release leaves that message in its journal. */
async function refuseLeftOver({ DATABASE_URL, DATA_DIR }, on) {
  if (DATABASE_URL) {
    const change = on ? `add constraint refusal check (text <> '${LEFT_OVER}')` : 'drop constraint refusal'
    return query(DATABASE_URL, `alter table messages ${change}`)
  }
  const trigger = `before insert on messages when new.text = '${LEFT_OVER}' begin select raise(abort, 'refused'); end`
  new Database(join(DATA_DIR, 'wagate.db'))
    .exec(on ? `create trigger refusal ${trigger}` : 'drop trigger refusal')
    .close()
}

/** The sandbox of 0.1.0 has no `saveLink`, so the same is read from inside it. */
function linkOf({ device: { id, noiseKey, browser, preKeys } }) {
  const base64 = (bytes) => Buffer.from(bytes).toString('base64')
  const { registrationId, identityKey, signedPreKey } = preKeys.published
  const { keyId, publicKey, signature } = signedPreKey
  return {
    deviceId: id,
    browser,
    registrationId,
    noiseKey: base64(noiseKey),
    identityKey: base64(identityKey),
    signedPreKey: { keyId, publicKey: base64(publicKey), signature: base64(signature) },
  }
}

/** A message for the stopped gateway, as its stanza. Only the keys that the gateway has stored can open it. */
async function sealed(account, needs, type, text, send) {
  let stanza = null
  account.device.pending.post = (posted) => (stanza = posted)
  await send(text)
  const content = stanza.content.map((enc) => ({ ...enc, content: Buffer.from(enc.content).toString('base64') }))
  if (content.map(({ attrs }) => attrs.type).join() !== type) throw new Error(`"${text}" is not a lone ${type}`)
  return { needs, text, stanza: { ...stanza, content } }
}

/** Leaves the data in `dir`/data and the database, and gives what a later release has to find there. */
async function play(dir, settings) {
  const sandbox = await startSandbox()
  const hook = await startReceiver()
  const env = {
    ...sandbox.env,
    ...settings,
    DATA_DIR: join(dir, 'data'),
    PORT: '0',
    PUBLIC_URL: 'https://wa.example.com',
    OUTBOUND_ALLOW_HOSTS: '127.0.0.1',
    // The test's receiver is on another port, so the number's webhook must not be a stored one.
    DEFAULT_WEBHOOK_URL: `${hook.url}default`,
  }
  mkdirSync(env.DATA_DIR)
  await (await serve(root, env)).stop()
  await refuseLeftOver(env, true)
  const gateway = await serve(root, env)
  try {
    const operatorKey = readFileSync(join(env.DATA_DIR, 'api-key'), 'utf8').trim()
    const operator = apiClient(() => gateway.url, operatorKey)
    const { tenant } = await ok(operator.post('/api/tenants', { name: 'Smile Dental', maxInstances: 5 }))
    const newKey = (name, more) => ok(operator.post('/api/keys', { name, tenantId: tenant.id, ...more }))
    const [full, readOnly, revoked] = [
      await newKey('Desk'),
      await newKey('Reports', { readOnly: true }),
      await newKey('Lost'),
    ]
    await ok(operator.delete(`/api/keys/${revoked.key.id}`))
    await ok(operator.put('/api/system/settings', { maxMediaSizeMB: 7, retention: { eventsDays: 21 } }))
    await ok(operator.put('/api/branding', { name: 'Smile Messaging', color: '#336699' }))
    const api = apiClient(() => gateway.url, full.apiKey)
    await ok(api.post('/api/instances', { id: 'spare', name: 'Not linked', webhookUrl: `${hook.url}spare` }))

    const customers = Array.from({ length: 8 }, (_, index) => sandbox.phone(String(447700900100 + index)))
    const [regular, owed, handedOver, booked, unacked, journalled, stranger, optedOut] = customers
    const account = sandbox.account(NUMBER)
    account.history.add(regular.number, [{ content: 'From before the link', timestamp: Date.now() - 600 * MINUTE }])
    const group = sandbox.createGroup({ subject: 'Reception', members: [NUMBER, regular.number] })
    const { instanceId, pairingCode } = await ok(api.post('/api/onboard', { phone: NUMBER, name: 'Front desk' }))
    const clinic = instanceClient(api, instanceId)
    await liftLimits(clinic)
    await ok(clinic.put('/settings', { rejectCalls: true, webhookTimeoutMs: 45_000 }))
    await ok(clinic.put('/handoff/settings', { resumeKeywords: ['#robot'] }))
    await account.typeCode(pairingCode)
    await clinic.connected()
    const archived = (text) =>
      until(async () => (await ok(clinic.get('/messages'))).messages.find((each) => each.text === text), text)
    await archived('From before the link')

    const question = await regular.send(NUMBER, 'Are you open on Saturday?')
    await archived('Are you open on Saturday?')
    const answered = { key: 'answer-1', body: { to: regular.number, message: 'Until noon', quotedId: question } }
    const { result } = await ok(clinic.post('/send', answered.body, { 'idempotency-key': answered.key }))
    await until(() => regular.inbox.length)
    await regular.react(NUMBER, result.messageId, '👍')
    const fields = { mimetype: 'text/csv', fileName: 'visits.csv', caption: 'My visits' }
    await regular.send(NUMBER, await sandbox.media.put('document', Buffer.from(FILE), fields))
    const withFile = await archived('My visits')
    await regular.send(group.jid, 'Good morning, all')
    await archived('Good morning, all')
    await ok(clinic.post('/handoff', { phone: handedOver.number, active: true }))
    await ok(clinic.post('/opt-outs', { phone: optedOut.number }))
    await until(async () => (await ok(clinic.get('/deliveries'))).deliveries.every(({ state }) => state !== 'pending'))

    hook.answer = () => new Respond(503)
    const subscribing = { url: `${hook.url}events`, events: ['message.received'], headers: { 'x-team': 'reception' } }
    const { subscription } = await ok(api.post('/api/subscriptions', subscribing))
    const subscriptionPath = `/api/subscriptions/${subscription.id}`
    await owed.send(NUMBER, 'Can I move my appointment?')
    const refusedAt = async (path, secretPath) => {
      const call = await until(() => hook.calls.find((each) => each.path === path && each.status === 503), path)
      return { id: call.headers['webhook-id'], body: call.body, secret: (await ok(api.get(secretPath))).secret }
    }
    const owedWebhook = await refusedAt('/default', `${clinic.path}/webhook/secret`)
    const owedEvent = await refusedAt('/events', `${subscriptionPath}/secret`)
    // Paused, so that nothing is sent to its port until the test has given it another.
    await ok(api.put(subscriptionPath, { enabled: false }))

    const sendAt = Date.now() + 2 * MINUTE
    const waiting = []
    const queue = async (phone, message, more) => {
      const { messageId } = await ok(clinic.send(phone, { message, queue: true, ...more }))
      waiting.push({ to: phone.number, id: messageId, text: message })
      return messageId
    }
    account.loseSends(Number.POSITIVE_INFINITY)
    const lost = await queue(unacked, 'Your invoice is ready')
    await until(() => account.stanzas.some(({ tag, attrs }) => tag === 'message' && attrs.id === lost))
    await queue(booked, 'See you tomorrow at nine', { sendAt: new Date(sendAt).toISOString() })

    const answers = {}
    const paths = [
      ...['/settings', '/behavior', '/handoff', '/handoff/settings', '/opt-outs', '/media'],
      ...[`/messages?chat=${regular.number}`, `/messages?chat=${group.jid}`, '/messages?q=saturday'],
      `/messages/${result.messageId}`,
    ].map((path) => clinic.path + path)
    paths.push('/api/instances/spare/webhook', '/api/system/settings', '/api/branding', '/api/audit')
    for (const path of [...paths, `/api/keys?tenantId=${tenant.id}`, subscriptionPath]) {
      const body = JSON.stringify(await ok(operator.get(path)))
      answers[path] = JSON.parse(body, (name, value) => (PASSING.includes(name) ? undefined : value))
    }

    const leftOver = await journalled.send(NUMBER, LEFT_OVER)
    await until(() => journalled.receipts.some(({ id }) => id === leftOver), 'the receipt that follows the journal')
    await gateway.stop()
    await refuseLeftOver(env, false)
    if (Date.now() > sendAt) throw new Error('The scheduled send fell due before the gateway stopped')
    return {
      openAt: sendAt + MINUTE,
      encryptionKey: settings.ENCRYPTION_KEY,
      keys: { operator: operatorKey, tenant: full.apiKey, readOnly: readOnly.apiKey, revoked: revoked.apiKey },
      instanceId,
      number: NUMBER,
      customers: customers.map(({ number }) => number),
      group: { subject: group.subject, members: group.members },
      link: account.saveLink?.() ?? linkOf(account),
      file: { messageId: withFile.id, url: withFile.mediaUrl, content: FILE },
      answered: { ...answered, id: result.messageId },
      waiting,
      owedWebhook: { ...owedWebhook, from: owed.number },
      owedEvent: { ...owedEvent, path: subscriptionPath, headers: subscribing.headers },
      leftOver: { id: leftOver, text: LEFT_OVER },
      sealed: [
        await sealed(account, 'session', 'msg', 'And on Sunday?', (text) => regular.send(NUMBER, text)),
        await sealed(account, 'sender key', 'skmsg', 'Running late', (text) => regular.send(group.jid, text)),
        await sealed(account, 'pre-key', 'pkmsg', 'I am new here', (text) => stranger.send(NUMBER, text)),
      ],
      answers,
    }
  } finally {
    await Promise.all([gateway.stop('SIGKILL'), sandbox.close(), hook.close()])
  }
}

function pack(name, dir, members) {
  const anonymous = ['--owner=0', '--group=0', '--numeric-owner']
  execFileSync('tar', ['-czf', join(target, `${name}.tar.gz`), ...anonymous, '-C', dir, 'expected.json', ...members])
  console.log(`Recorded ${name}`)
}

async function record(settings, keep) {
  const dir = mkdtempSync(join(tmpdir(), 'wagate-record-'))
  try {
    writeFileSync(join(dir, 'expected.json'), JSON.stringify(await play(dir, settings), null, 2))
    await keep(dir)
  } finally {
    rmSync(dir, { recursive: true, force: true })
  }
}

mkdirSync(target, { recursive: true })
await record({}, async (dir) => {
  pack('sqlite', dir, ['data'])
  const backup = wagate(root, ['backup', join(dir, 'backup.db')], { DATA_DIR: join(dir, 'data') })
  if (await backup.exited) throw new Error(backup.output)
  pack('backup', dir, ['backup.db', 'data/media', 'data/api-key'])
})
await record({ ENCRYPTION_KEY }, (dir) => pack('sqlite-encrypted', dir, ['data']))
const postgres = await startPostgres()
await record({ ENCRYPTION_KEY, DATABASE_URL: postgres.url }, (dir) => {
  const dump = execFileSync('pg_dump', ['--no-owner', '--rows-per-insert=1000', postgres.url], { encoding: 'utf8' })
  // Without the commands that are meant for psql, any client can load it.
  writeFileSync(join(dir, 'dump.sql'), dump.replace(/^\\(un)?restrict .*\n/gm, ''))
  pack('postgres', dir, ['dump.sql', 'data'])
}).finally(() => postgres.remove())
process.exit()
