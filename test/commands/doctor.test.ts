import { readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import t from 'tap'
import { run as doctor } from '../../src/commands/doctor.js'
import { ok } from '../support/client.js'
import { picture } from '../support/media-fixtures.js'
import { freePort, missingServers, startRedis } from '../support/servers.js'
import { command, scratch } from '../support/stored.js'
import { KEY, Respond, spawnCli, startWorld, until } from '../support/world.js'

const world = await startWorld(t, {
  env: { PORT: String(await freePort()), ENCRYPTION_KEY: 'the key of this gateway' },
})
const shop = await world.link()
const checked = (env = {}) => command(doctor, [], { ...world.env, ...env })
const closed = `127.0.0.1:${await freePort()}`

await t.test('a healthy gateway passes every check, and its bot is posted nothing', async (t) => {
  const { output, error } = await checked()
  t.equal(error, undefined)
  for (const subject of [
    'settings',
    'database',
    'Redis',
    'media store',
    'ffmpeg',
    'public address',
    'webhook',
    'clock',
  ]) {
    t.match(output, new RegExp(`^(?:ok|warn) +${subject} `, 'm'))
  }
  t.same(
    shop.hook.calls.map(({ method }) => method),
    ['HEAD'],
  )
})

await t.test('each fault is named, with what to do', async (t) => {
  const damaged = await scratch(t)
  writeFileSync(join(damaged, 'wagate.db'), 'not a database')
  const late = await world.receiver(() => new Respond(200, '', { date: new Date(Date.now() + 600_000).toUTCString() }))
  const fresh = { DATA_DIR: await scratch(t), DATABASE_URL: '' }
  const s3 = { MEDIA_STORAGE: 's3', S3_BUCKET: 'b', AWS_ACCESS_KEY_ID: 'a', AWS_SECRET_ACCESS_KEY: 's' }
  for (const [env, finding] of [
    [{ ENCRYPTION_KEY: 'another key altogether' }, /FAIL +database +ENCRYPTION_KEY is not the key/],
    [{ DATA_DIR: damaged, DATABASE_URL: '' }, /FAIL +database .*\n.*wagate restore/],
    [{ DATABASE_URL: `postgres://${closed}/x` }, /FAIL +database .*ECONNREFUSED.*\n.*Check DATABASE_URL/],
    [{ ...s3, S3_ENDPOINT: `http://${closed}` }, /FAIL +media store .*\n.*S3_ENDPOINT/],
    [{ PUBLIC_URL: late.url }, /FAIL +public address .*not as wagate does\n.*Check PUBLIC_URL/],
    [{ OUTBOUND_ALLOW_HOSTS: '' }, /FAIL +webhook .*\n.*add 127.0.0.1 to OUTBOUND_ALLOW_HOSTS/],
    [{ DEFAULT_WEBHOOK_URL: `http://${closed}/s3cret` }, /FAIL +webhook +DEFAULT_WEBHOOK_URL, at [^/]+\/\/[^/]+\n/],
    [{ ...fresh, ALERT_WEBHOOK_URL: late.url }, /FAIL +clock +It is 10 min away.*\n.*timedatectl/],
  ]) {
    t.match(await checked(env), { output: finding, error: /Checks that failed: 1$/ })
  }
  t.match(await checked({ FFMPEG_PATH: '/no/ffmpeg' }), {
    output: /warn +ffmpeg .*\n.*apt install ffmpeg/,
    error: undefined,
  })

  shop.hook.answer = () => new Respond(404)
  await world.customer().send(shop.phone, 'refused')
  await t.resolves(
    until(async () => /FAIL +webhook .*answered 404/.test((await checked()).output), 'the failing delivery'),
  )
  shop.hook.answer = () => ({})
})

await t.test("a cluster's Redis is asked", { skip: missingServers('Redis') }, async (t) => {
  const redis = await startRedis('--requirepass', 'right')
  t.teardown(() => redis.stop())
  const node = {
    DATABASE_URL: `postgres://${closed}/x`,
    NODE_URL: world.url,
    PUBLIC_URL: world.url,
    MEDIA_DIR: world.dataDir,
  }
  const withPassword = async (password) =>
    (await checked({ ...node, REDIS_URL: redis.url.replace('//', `//:${password}@`) })).output
  t.match(await withPassword('right'), /ok +Redis +It answers/)
  t.match(await withPassword('wrong'), /FAIL +Redis +WRONGPASS.*\n.*REDIS_URL/)
})

await t.test('nothing is sent to a phone that does not write first', async (t) => {
  const stranger = world.customer()
  const trying = (id) => command(doctor, ['--instance', id, '--to', stranger.number, '--wait', '1'], world.env)
  t.match(await trying(shop.id), { error: /No message came from \d+, so nothing was sent/ })
  t.match(await trying('absent'), { error: /Instance not found/ })
  t.same(stranger.inbox, [])
})

await t.test('a trial with a phone prints what got through, and its trace tells nothing private', async (t) => {
  const mine = world.customer()
  mine.name = 'Marzipan Person'
  const file = join(await scratch(t), 'trace.json')
  const run = spawnCli(
    ['doctor', '--instance', shop.id, '--to', `+${mine.number}`, '--trace', file, '--wait', '60'],
    world.env,
  )
  const said = (words) => until(() => run.output.includes(words) || run.child.exitCode !== null, words, 90_000)
  await said('write any message')
  await mine.send(shop.phone, 'marzipan words')
  await said('Now, on that phone')
  const { messages } = await ok(shop.get(`/messages?chat=${mine.number}`))
  const idOf = (text) => messages.find((each) => each.text === text).id
  await mine.tap(shop.phone, idOf('A button'), 'doctor-button')
  await mine.tap(shop.phone, idOf('A list'), 'doctor-row')
  await mine.vote(shop.phone, idOf('Does this poll show?'), ['Yes'])
  await mine.reply(shop.phone, idOf('A green square'), 'marzipan reply')
  await mine.react(shop.phone, idOf('A green square'), '👍')
  await mine.send(shop.phone, await world.sandbox.media.put('image', await picture('jpeg')))
  t.equal(await run.exited, 0, run.output)
  t.equal(run.output.match(/ yes +yes$/gm).length, mine.inbox.length)
  t.equal(mine.inbox.length, 16)
  t.match(run.output, /button tap +yes\nlist pick +yes\nvote +yes\nreply +yes\nreaction +yes\nfile +yes/)

  const { stanzas } = JSON.parse(readFileSync(file, 'utf8'))
  const text = stanzas.map(({ direction, stanza }) => `${direction} ${stanza}`).join('\n')
  const [, alias] = /^out <message [^>]*\bid="(id\d+)"[^\n]*<enc [^>]*>\[\d+ bytes\]/m.exec(text)
  t.match(text, new RegExp(`^in <ack [^>]*id="${alias}"`, 'm'), 'an ack can be matched with its message')
  t.notMatch(text, /\d{7}|marzipan|[\dA-Fa-f]{16}/i)
  t.notMatch(text, KEY)
  t.equal((await shop.get('/trace')).status, 404)
})

await t.test('a trace records only while it is asked to, and keeps a bounded number of stanzas', async (t) => {
  const customer = world.customer()
  const trace = async () => (await ok(shop.get('/trace'))).trace
  await ok(shop.post('/trace', { seconds: 1 }))
  await until(async () => !(await trace()).running, 'the trace to end')
  const before = await trace()
  await ok(shop.send(customer, 'after the end'))
  t.same(await trace(), before)

  await ok(shop.post('/trace', {}))
  for (let count = 0; count < 1100; count++) customer.read(shop.phone, customer.inbox[0].id)
  const full = await until(async () => (await trace()).dropped && trace(), 'the trace to overflow')
  t.equal(full.stanzas.length, 2000)
})
