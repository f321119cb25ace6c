import sharp from 'sharp'
import t from 'tap'
import { accessibilityFaults } from '../support/accessibility.js'
import { skip, startBrowser } from '../support/browser.js'
import { ok } from '../support/client.js'
import { newPerson } from '../support/staff.js'
import { newTenant } from '../support/tenancy.js'
import { startWorld, until } from '../support/world.js'

const button = (within, name) => within.getByRole('button', { name, exact: true })
const sees = (within, text) => within.getByText(text).first().waitFor()
const titled = (page, pattern) => until(async () => pattern.test(await page.title()), `the title ${pattern}`)
const PHONE = { width: 390, height: 780 }

/** Notes each notification and tone, and lets the browser make them as usual. */
const WATCH = `
  window.shown = []
  window.tones = 0
  window.Notification = class extends Notification {
    constructor(...given) { super(...given); shown.push(this) }
  }
  const { start } = OscillatorNode.prototype
  OscillatorNode.prototype.start = function (at) { tones++; start.call(this, at) }`

await t.test('staff in a browser', { skip }, async (t) => {
  const world = await startWorld(t)
  const owner = await newTenant(world, { name: 'Clinic' })
  const number = (name) => world.link({ api: owner.api, onboard: { name } })
  const [desk, shop] = [await number('Front desk'), await number('Pharmacy')]
  await ok(shop.put('', { webhookUrl: '' }))
  await ok(owner.api.post('/api/instances', { id: 'accounts', name: 'Accounts' }))
  const ben = await newPerson(world, owner.api, { name: 'Ben', instanceIds: [desk.id] })
  const [customer, other] = [world.customer(), world.customer()]
  const received = (text) => until(() => customer.inbox.find((entry) => entry.text === text), text)
  const browser = await startBrowser(t)
  const admin = await browser.open(`${world.url}/#key=${owner.apiKey}`)
  const alerts = () => page.evaluate('shown.map(({ title, body }) => ({ title, body }))')
  let page = admin

  await browser.test('a person is invited from the Keys page, and the link opens their inbox', async (t) => {
    await admin.getByRole('link', { name: 'Keys' }).click()
    await button(admin, 'Invite a person').click()
    await admin.getByLabel('Name').fill('Ana')
    await button(admin, 'Make the link').click()
    await sees(admin, 'No number is chosen')
    for (const name of ['Front desk', 'Pharmacy']) await admin.getByLabel(name).check()
    t.strictSame(await accessibilityFaults(admin), [])
    await button(admin, 'Make the link').click()
    const link = await admin.getByLabel('Invitation link').textContent()
    await admin.keyboard.press('Escape')
    await sees(admin, 'Invited')

    page = await browser.open(link, { permissions: ['notifications'] })
    await page.addInitScript(WATCH)
    await button(page, 'Accept the invitation').click()
    await sees(page, 'Welcome, Ana')
    t.strictSame(await accessibilityFaults(page), [])
    await button(page, 'Open your chats').click()
    await sees(page, 'Nobody is waiting')
    t.strictSame(await page.getByRole('navigation').getByRole('link').allInnerTexts(), ['Chats'])
    t.strictSame(await page.getByLabel('Number').getByRole('option').allTextContents(), [
      'All numbers',
      'Front desk',
      'Pharmacy',
    ])

    await admin.goto(link)
    await sees(admin, 'This browser is signed in already')
    await button(admin, 'Accept the invitation').click()
    await sees(admin, /This invitation has been used/)
    t.match(browser.complaints(), [/410/])
    await admin.goto(`${world.url}/#/numbers`)
  })

  await browser.test('she is alerted to a handoff, answers with a quote and a picture, and hands back', async (t) => {
    await button(page, 'Alerts').click()
    await page.getByLabel('Desktop notification').check()
    await page.getByLabel('Sound').check()
    await page.keyboard.press('Escape')
    const tones = await page.evaluate('tones')

    const asked = await customer.send(desk.phone, 'Where is the entrance?')
    await desk.hook.waitFor('Where is the entrance?')
    await ok(desk.send(customer, 'Let me fetch someone'))
    await ok(desk.post('/handoff', { phone: customer.number, active: true }))
    await ok(desk.send(customer, 'Someone will be with you'))
    await until(async () => (await alerts()).length, 'an alert')
    t.match(await alerts(), [{ title: /is waiting$/, body: 'Front desk: Where is the entrance?' }])
    t.ok((await page.evaluate('tones')) > tones, 'it sounds')
    await titled(page, /^\(1 waiting, 1 unread\) Chats/)
    await sees(admin.getByRole('row', { name: /Front desk/ }).locator('td.minor'), '1 waiting')

    await page.evaluate("shown[0].dispatchEvent(new Event('click'))")
    const question = page.locator('.bubble', { hasText: 'Where is the entrance?' })
    await question.hover()
    await button(question, 'Reply').click()
    await page.getByLabel('Assigned to').selectOption('Ana')
    await sees(page, 'You have this chat')
    await button(page, 'Mine 1').waitFor()
    t.strictSame(await accessibilityFaults(page), [])
    const buffer = await sharp({ create: { width: 60, height: 40, channels: 3, background: 'teal' } })
      .png()
      .toBuffer()
    await page.getByLabel('Attach a file').setInputFiles({ name: 'door.png', mimeType: 'image/png', buffer })
    await page.getByRole('textbox', { name: 'Write a reply' }).fill('The green door')
    await button(page, 'Send').click()
    t.equal((await received('The green door')).message.imageMessage.contextInfo.stanzaId, asked)
    await titled(page, /^Chats/)
    await sees(page, 'Nobody is waiting')
    t.has((await ok(desk.get('/messages'))).messages[0].sentBy, { name: 'Ana', person: true })

    await button(page, 'Hand back').click()
    await sees(page, 'The bot has this chat')
    await customer.send(desk.phone, 'Found it')
    await desk.hook.waitFor('Found it')
  })

  await browser.test("a colleague's chat stays quiet, and a number without a bot claims none", async (t) => {
    await page.setViewportSize(PHONE)
    await page.getByRole('link', { name: 'All chats' }).click()
    await ok(ben.api.put(`${desk.path}/chats/${customer.jid}/assignee`, { keyId: ben.id }))
    await sees(page.locator('.chat-row'), 'Ben')
    await other.send(shop.phone, 'Are you open?')
    await until(async () => (await alerts()).length > 1, 'another alert')
    t.match((await alerts()).slice(1), [{ body: 'Pharmacy: Are you open?' }])
    await button(page, 'Waiting 2').waitFor()
    await page.getByRole('link', { name: /Are you open/ }).click()
    const header = page.locator('.chat-header')
    await sees(header, /Waiting/)
    t.notMatch(await header.innerText(), /bot/)
    t.ok((await header.boundingBox()).height < 70, 'the header is one row on a phone')
    await button(page, 'Chat options').click()
    t.strictSame(await accessibilityFaults(page), [])
    await button(page, 'Done').click()
    await titled(page, /^\(1 waiting/)
  })

  await browser.test('no other page opens, a lost number goes at once, and revoking signs her out', async (t) => {
    for (const address of ['keys', `numbers/${desk.id}/settings`]) {
      await page.goto(`${world.url}/#/${address}`)
      await sees(page, 'There is no such page for this key')
    }
    await page.getByRole('link', { name: 'your chats' }).click()
    await admin.getByRole('link', { name: 'Keys' }).click()
    const row = admin.getByRole('row', { name: /Ana/ })
    await button(row, 'Edit').click()
    await admin.getByRole('checkbox', { name: 'Front desk' }).uncheck()
    await sees(page, 'Found it')
    await button(admin, 'Save').click()
    await sees(page, 'Nobody is waiting')
    await admin.keyboard.press('Escape')
    await button(row, 'Revoke').click()
    await button(admin.getByRole('dialog'), 'Revoke').click()
    await sees(page, /The API key is not valid/)
    t.strictSame(
      browser.complaints().filter((line) => !/401/.test(line)),
      [],
    )
  })
})
