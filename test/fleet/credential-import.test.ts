import { cpSync, mkdirSync, readdirSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { initAuthCreds } from '@whiskeysockets/baileys'
import t from 'tap'
import { run as importFrom } from '../../src/commands/import.js'
import { instanceClient, liftLimits, ok } from '../support/client.js'
import { BUSINESS, CUSTOMER, muteLibsignal, PlainBaileys, shown } from '../support/plain-baileys.js'
import { command, filesIn, scratch } from '../support/stored.js'
import { startStrictSandbox } from '../support/strict.js'
import { newTenant } from '../support/tenancy.js'
import { runCli, startWorld, until } from '../support/world.js'

muteLibsignal(t)
const sandbox = await startStrictSandbox(t)
const account = sandbox.account(BUSINESS)
const customer = sandbox.phone(CUSTOMER)
const group = sandbox.createGroup({ subject: 'Regulars', members: [CUSTOMER, BUSINESS] })

const folder = await scratch(t)
const plain = new PlainBaileys(sandbox, { folder })
await plain.link(account)
for (const [from, to] of [
  [BUSINESS, customer.jid],
  [group.jid, group.jid],
]) {
  await plain.received(await customer.send(from, 'before the move'))
  await shown(customer, await plain.send(to, 'answered by plain Baileys'))
}
await until(() => account.pending === 0)
await plain.close()

/** A folder with the given files; a value of `true` stands for a copy of the linked auth folder. */
async function folderWith(t, files: Record<string, string | Buffer | true>) {
  const dir = await scratch(t)
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(join(dir, name, '..'), { recursive: true })
    if (content === true) cpSync(folder, join(dir, name), { recursive: true })
    else writeFileSync(join(dir, name), content)
  }
  return dir
}

await t.test('a plain Baileys folder goes on decrypting, with the sessions it had', async (t) => {
  const world = await startWorld(t, { sandbox, start: false, env: { ENCRYPTION_KEY: 'a key for the imported data' } })
  const source = JSON.stringify(filesIn(folder))
  const waiting = await customer.send(BUSINESS, 'sent during the move')
  const keys = readdirSync(folder).length - 1
  t.match(await runCli(['import', folder], world.env), {
    code: 0,
    output: `[1/1] wa_${BUSINESS}: imported (${BUSINESS}, ${keys} keys)`,
  })
  t.notMatch(Object.values(filesIn(world.dataDir)).join(), /noiseKey|privKey/)

  const hook = await world.receiver()
  const sentBefore = account.stanzas.length
  await world.start({ DEFAULT_WEBHOOK_URL: hook.url })
  const shop = instanceClient(world.api, `wa_${BUSINESS}`)
  await shop.connected()
  t.match(await hook.waitFor('sent during the move'), { message_id: waiting, from_phone: CUSTOMER })
  await customer.send(group.jid, 'in the group')
  t.match(await hook.waitFor('in the group'), { is_group: true })
  await sandbox.phone('447700900101').send(BUSINESS, 'on an imported pre-key')
  await hook.waitFor('on an imported pre-key')
  await liftLimits(shop)
  for (const to of [CUSTOMER, group.jid])
    await shown(customer, (await ok(shop.send(to, 'from wagate'))).result.messageId)

  const retries = account.stanzas.slice(sentBefore).filter(({ attrs }) => attrs.type === 'retry')
  t.same([retries, customer.undecryptable], [[], []], 'nothing had to be sent again')
  t.match(JSON.stringify(await ok(shop.get('/antiban-v2/lid-mappings'))), customer.lid.split('@')[0])
  t.match((await command(importFrom, [folder], world.env)).error, /Another wagate process/)

  await world.gateway.stop()
  t.match(await command(importFrom, [folder], world.env), { error: undefined, output: /0 imported, 1 already there/ })
  t.match(
    (await command(importFrom, [folder, '--id', 'again'], world.env)).error,
    /same linked device as the instance wa_/,
  )
  await world.start()
  await shop.connected()
  await shown(customer, (await ok(shop.send(CUSTOMER, 'the keys were not rolled back'))).result.messageId)
  t.same(customer.undecryptable, [])
  t.ok(JSON.stringify(filesIn(folder)) === source, 'the source is as it was')
})

await t.test("the older product's folder keeps ids and settings, and says what it could not take", async (t) => {
  const world = await startWorld(t, { sandbox })
  const tenant = await newTenant(world, { maxInstances: 3 })
  await world.gateway.stop()
  const hook = await world.receiver()
  const main = {
    id: 'wa_main',
    name: 'Front desk',
    createdAt: '2025-03-14T09:30:00.000Z',
    webhookUrl: hook.url,
    behaviorSettings: { phoneNotificationsEnabled: true, notificationGraceMs: 8000 },
    antiBanSettings: { preset: 'custom', messagesPerHour: 90 },
    antibanV2: { preset: 'conservative', modules: { replyRatio: { enabled: true } } },
    handoffSettings: { resumeKeywords: ['#back'] },
  }
  const rows = [
    main,
    { id: 'unpaired', webhookUrl: 'http://[::1]/hook', webhookURL: 'misspelt' },
    { id: 'torn' },
    { id: '../escape' },
    { name: 'No id' },
    { id: 'wa_main' },
    { id: 'odd', behaviorSettings: { typingSimulation: 'yes' } },
    { id: 'copy' },
  ]
  const dir = await folderWith(t, {
    'instances.json': JSON.stringify(rows),
    'wa_main/auth': true,
    'wa_main/auth/session-1.0.json': '{"_sessions":',
    'unpaired/auth/creds.json': JSON.stringify({ ...initAuthCreds(), me: { id: '447700900002@s.whatsapp.net' } }),
    'torn/auth/creds.json': '{"noiseKey":{"private":s3cret',
    'copy/auth': true,
    'orphan/auth/creds.json': '{}',
  })
  const args = [dir, '--tenant', tenant.id]
  const { output, error } = await command(importFrom, args, world.env)
  for (const line of [
    /\[1\/9\] wa_main: imported.*\n {2}warning: session-1.0.json: line 1 is not valid JSON/,
    /unpaired: imported \(settings only.*\n.*OUTBOUND_ALLOW_HOSTS\n.*not imported: webhookURL/,
    /2 imported, 0 already there, 7 not taken/,
  ]) {
    t.match(output, line)
  }
  t.match(String(error).split('\n').slice(1), [
    'torn: creds.json: line 1 is not valid JSON',
    '../escape: id must be',
    'entry 5: it has no id',
    'wa_main: entry 6 of instances.json repeats this id',
    'odd: typingSimulation must be true or false',
    'copy: it is the same linked device as the instance wa_main',
    'orphan: its folder is not listed',
  ])
  t.notMatch(output + error, 's3cret')

  writeFileSync(join(dir, 'instances.json'), JSON.stringify([main, { id: 'odd' }, { id: 'fourth' }]))
  t.match(await command(importFrom, args, world.env), {
    output: /1 imported, 1 already there/,
    error: /fourth: .*instance limit/,
  })
  t.match((await command(importFrom, [dir], world.env)).error, `wa_main: the tenant ${tenant.id} already has`)

  await world.start()
  const shop = instanceClient(tenant.api, 'wa_main')
  await shop.connected()
  const { antibanV2, handoffSettings, ...shownAsGiven } = main
  t.has((await ok(shop.get())).instance, { ...shownAsGiven, connectedPhone: BUSINESS })
  t.has(await ok(shop.get('/antiban-v2/config')), { config: { ...antibanV2, answerFactor: 1 } })
  t.has(await ok(shop.get('/handoff/settings')), { settings: handoffSettings })
  t.match(JSON.stringify(await ok(shop.get('/antiban-v2/warmup'))), 'graduated', 'an old number does not warm up again')
  t.match(await ok(tenant.api.get('/api/instances/unpaired')), { instance: { linked: false, status: 'disconnected' } })
})

await t.test('instances.json is read as editors save it', async (t) => {
  const text = JSON.stringify([{ id: 'cafe', name: 'Café Zoë' }], null, 2).replaceAll('\n', '\r\n')
  const utf16 = (text: string) => Buffer.from(text, 'utf16le')
  const forms = [text, `\uFEFF${text}`, utf16(text), utf16(`\uFEFF${text}`), utf16(`\uFEFF${text}`).swap16()]
  const world = await startWorld(t, { sandbox, start: false })
  for (const form of forms) {
    world.env.DATA_DIR = await scratch(t)
    t.notOk((await command(importFrom, [await folderWith(t, { 'instances.json': form })], world.env)).error)
    await world.start()
    t.equal((await ok(world.api.get('/api/instances/cafe'))).instance.name, 'Café Zoë')
    await world.gateway.stop()
  }
})

await t.test('a source that cannot be used is refused by its cause', async (t) => {
  const env = { DATA_DIR: await scratch(t) }
  const listing = (content: string | Buffer) => folderWith(t, { 'instances.json': content })
  const good = await listing('[{"id":"a"}]')
  for (const [args, cause] of [
    [[], /Usage/],
    [[good, '--tennant=a'], /Unknown option/],
    [[join(good, 'nowhere')], /not a directory/],
    [[await scratch(t)], /neither instances.json nor/],
    [[await listing('[\n{"id":"a"},\n]')], /line 3 is not valid JSON/],
    [[await listing(Buffer.from('[\n{"name":"Café"}]', 'latin1'))], /line 2 is not UTF-8/],
    [[await listing('{}')], /must hold an array/],
    [[good, '--id', 'b'], /for a single auth folder/],
    [[good, '--tenant', 'nobody'], /no tenant nobody/],
  ] as [string[], RegExp][]) {
    t.match((await command(importFrom, args, env)).error, cause)
  }
  t.match((await command(importFrom, [good], { DATA_DIR: good })).error, /also the data directory/)
  t.same(readdirSync(good), ['instances.json'])
})
