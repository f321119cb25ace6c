import { once } from 'node:events'
import { connect, createServer } from 'node:net'
import sharp from 'sharp'
import t from 'tap'
import { accessibilityFaults } from '../support/accessibility.js'
import { skip, startBrowser } from '../support/browser.js'
import { instanceClient, liftLimits, ok } from '../support/client.js'
import { newKey, newTenant } from '../support/tenancy.js'
import { KEY, Respond, startWorld, until } from '../support/world.js'

const MARKUP = '<img src=x onerror=alert(1)><b id=injected>'
const PICTURE = await sharp({ create: { width: 60, height: 40, channels: 3, background: 'teal' } })
  .png()
  .toBuffer()

const button = (within, name) => within.getByRole('button', { name, exact: true })
const follow = (page, name) => page.getByRole('link', { name, exact: true }).click()
const sees = (within, text) =>
  within
    .getByText(text, { exact: typeof text === 'string' })
    .first()
    .waitFor()
const overflows = (page) => page.evaluate('document.documentElement.scrollWidth > innerWidth')

async function signIn(page, key) {
  await page.getByLabel('API key').fill(key)
  await page.keyboard.press('Enter')
}

/** A TCP relay to a port, whose connections can be cut. */
async function startRelay(t, port) {
  const open = new Set()
  const server = createServer((near) => {
    if (relay.down) return near.destroy()
    const far = connect(port, '127.0.0.1')
    open.add(near)
    for (const [one, other] of [
      [near, far],
      [far, near],
    ]) {
      one
        .on('error', () => {})
        .on('close', () => other.destroy())
        .pipe(other)
    }
  })
  await once(server.listen(0, '127.0.0.1'), 'listening')
  const relay = { port: server.address().port, down: false, cut: () => [...open].map((socket) => socket.destroy()) }
  t.teardown(() => relay.cut() && server.close())
  return relay
}

await t.test('the pages in a browser', { skip }, async (t) => {
  const world = await startWorld(t, { start: false, timings: { deliveryWindowMs: 300 } })
  const toWhatsApp = await startRelay(t, Number(new URL(world.sandbox.url).port))
  await world.start({ WHATSAPP_WS_URL: `ws://127.0.0.1:${toWhatsApp.port}/ws/chat` })
  const toGateway = await startRelay(t, Number(new URL(world.url).port))
  const browser = await startBrowser(t)
  const page = await browser.open(`http://127.0.0.1:${toGateway.port}/`)
  const dialog = page.getByRole('dialog')
  const thread = page.getByRole('log')
  const hook = await world.receiver(({ body }) => ({ reply: `Bot heard ${body.message}` }))
  const [phone, customer] = [world.number(), world.customer()]
  const received = (text) => until(() => customer.inbox.find((entry) => entry.text === text), text)
  let shop = instanceClient(world.api, 'not onboarded yet')

  await browser.test('a wrong key is told so, and the right one opens an empty fleet', async (t) => {
    await signIn(page, 'wrong')
    await sees(page, /The API key is not valid/)
    t.match(browser.complaints(), [/401/])
    await signIn(page, KEY)
    await sees(page, 'No numbers yet')
    await sees(page, 'Live')
    t.strictSame(await accessibilityFaults(page), [])
    const { headers } = await world.as().get('/')
    t.match(headers['content-security-policy'], /^default-src 'none'; script-src 'self'; style-src 'self';/)
  })

  await browser.test('a number is onboarded, and the page moves on when its code is typed', async (t) => {
    await button(page, 'Add a number').click()
    await dialog.getByLabel('Name').fill(MARKUP)
    await dialog.getByLabel('Phone number').fill(phone)
    await dialog.getByLabel('Webhook URL').fill(hook.url)
    await button(dialog, 'Add the number').click()
    await world.sandbox.account(phone).typeCode(await page.getByLabel('Pairing code', { exact: true }).textContent())
    await sees(page, 'Linked and online')
    t.equal(await page.getByRole('heading', { level: 1 }).textContent(), MARKUP)
    shop = instanceClient(world.api, (await ok(world.api.get('/api/instances'))).instances[0].id)
    await liftLimits(shop)
  })

  await browser.test('messages arrive live, and markup in a text, a name or a file name stays text', async (t) => {
    await follow(page, 'Inbox')
    await sees(page, 'No chats yet')
    customer.name = `Eve ${MARKUP}`
    await customer.send(phone, `Hello ${MARKUP}`)
    await page.getByRole('link', { name: customer.name }).click()
    await sees(thread, `Bot heard Hello ${MARKUP}`)
    const { media } = world.sandbox
    await customer.send(
      phone,
      await media.put('document', Buffer.from(MARKUP), { fileName: `${MARKUP}.html`, mimetype: 'text/html' }),
    )
    await customer.send(phone, await media.put('image', PICTURE, { mimetype: 'image/png' }))
    await thread.getByRole('link', { name: `${MARKUP}.html` }).waitFor()
    await until(() => thread.locator('img').evaluate((image) => image.naturalWidth === 60))
    await sees(thread, 'Bot heard [Image]')
    t.equal(await page.locator('#injected, img[src=x]').count(), 0)
  })

  await browser.test('staff take the chat over, reply with a text and a file, and hand it back', async (t) => {
    await button(page, 'Take over').click()
    await button(page, 'Hand back').waitFor()
    await customer.send(phone, 'Is anyone there?')
    await sees(thread, 'Is anyone there?')
    await button(page, 'Mark read').click()
    await page.getByLabel('Write a reply').fill('Yes, a person')
    await page.keyboard.press('Enter')
    await customer.read(phone, (await received('Yes, a person')).id)
    await thread.locator('.bubble', { hasText: 'Yes, a person' }).getByRole('img', { name: 'Read' }).waitFor()
    // A chat that a person has stays unread until it is answered.
    await button(page, 'Mark read').waitFor({ state: 'detached' })

    await page.getByLabel('Attach a file').setInputFiles({ name: 'map.png', mimeType: 'image/png', buffer: PICTURE })
    await page.getByLabel('Write a reply').fill('The way here')
    await button(page, 'Send').click()
    t.ok((await received('The way here')).message.imageMessage)

    await button(page, 'Hand back').click()
    await button(page, 'Take over').waitFor()
    await customer.send(phone, 'Thanks')
    await received('Bot heard Thanks')
    t.notOk(hook.bodies.some(({ message }) => message === 'Is anyone there?'))
  })

  await browser.test('a search opens the chat at the message that it found', async (t) => {
    await page.getByLabel('Search chats and messages').fill('anyone')
    await page.getByRole('region', { name: 'Messages found' }).getByRole('link').click()
    await thread.getByText('Bot heard Thanks').waitFor({ state: 'detached' })
    await sees(thread, 'Is anyone there?')
    t.match(await thread.locator('.bubble').last().textContent(), 'Is anyone there?')
    await button(page, 'Go to the latest messages').click()
    await sees(thread, 'Bot heard Thanks')
  })

  await browser.test('a chat export is checked, and then imported into the chat', async (t) => {
    const buffer = Buffer.from('25/01/2024, 09:00 - Eve: From the old days\n25/01/2024, 09:05 - Desk: Welcome back\n')
    await button(page, 'Import history').click()
    await dialog.getByLabel('Export').setInputFiles({ name: 'chat.txt', mimeType: 'text/plain', buffer })
    await button(dialog, 'Check the file').click()
    await dialog.getByLabel('Which author').selectOption('Desk')
    await button(dialog, 'Import').click()
    await sees(dialog, 'Messages added: 2')
    await button(dialog, 'Close').click()
    await sees(thread, 'From the old days')
    t.match(await thread.locator('.bubble.mine').first().textContent(), 'Welcome back')
  })

  await browser.test('after a drop the console says so, and catches up by itself', async (t) => {
    toGateway.down = true
    toGateway.cut()
    await sees(page, 'Live updates have stopped')
    await customer.send(phone, 'During the outage')
    await received('Bot heard During the outage')
    toGateway.down = false
    await sees(thread, 'Bot heard During the outage')
    await sees(page, 'Live')
    t.strictSame(
      browser.complaints().filter((line) => !/net::ERR_|WebSocket connection/.test(line)),
      [],
    )
  })

  await browser.test('a dead letter shows in the fleet and is replayed', async (t) => {
    const working = hook.answer
    hook.answer = () => new Respond(500)
    await customer.send(phone, 'Lost for now')
    await follow(page, 'Numbers')
    await follow(page, '1 dead')
    hook.answer = working
    await button(page, 'Replay').click()
    await received('Bot heard Lost for now')
    await button(page, 'Replay').waitFor({ state: 'detached' })
    t.equal((await ok(shop.get('/deliveries?state=dead'))).count, 0)
  })

  await browser.test('a loop is shown, and the bot can be resumed', async (t) => {
    await ok(shop.put('/handoff/settings', { loopPauseMinutes: 30 }))
    const machine = world.customer()
    const { connectedPhone } = (await ok(shop.get())).instance
    for (let turn = 0; turn < 20; turn++) {
      await ok(shop.send(machine, 'How can we help?'))
      const id = await machine.send(connectedPhone, 'We are away until Monday')
      await until(async () => (await shop.get(`/messages/${id}`)).status === 200)
    }
    await sees(page, /This contact seems to be a machine/)
    await button(page, 'Resume the bot').click()
    await button(page, 'Resume the bot').waitFor({ state: 'detached' })
    t.same((await ok(shop.get('/loops'))).chats, [])
  })

  await browser.test('every settings form saves, and the webhook can be tested', async (t) => {
    await follow(page, 'Settings')
    await page.getByLabel('Profile').selectOption('notification-balanced')
    await page.getByLabel('Hand back after idle minutes').fill('45')
    await page.getByLabel('Texts that start no handoff').fill('Hello, and welcome\n\nWe are closed')
    await page.getByLabel('Name', { exact: true }).fill('Front desk')
    await page.getByLabel('To stop').fill('stop, enough')
    await page.getByLabel('Adaptive rules').check()
    await page.getByLabel('Follow redirects').check()
    await page.getByLabel('Answer factor').fill('2')
    for (const name of ['Webhook', 'Behaviour', 'Handoff', 'General', 'Limits', 'Opt-out keywords']) {
      const panel = page.getByRole('region', { name, exact: true })
      await button(panel, 'Save').click()
      await sees(panel, 'Saved')
    }
    t.match((await ok(shop.get())).instance, {
      name: 'Front desk',
      behaviorSettings: { behaviorProfile: 'notification-balanced' },
    })
    t.equal((await ok(shop.get('/handoff/settings'))).settings.idleResumeMinutes, 45)
    t.same((await ok(shop.get('/handoff/settings'))).settings.automaticTexts, ['Hello, and welcome', 'We are closed'])
    t.strictSame((await ok(shop.get('/opt-outs/settings'))).settings.stopKeywords, ['stop', 'enough'])
    t.has((await ok(shop.get('/antiban-v2/config'))).config, { enabled: true, answerFactor: 2 })
    const before = hook.calls.length
    await button(page, 'Send a test').click()
    await page.locator('.notice.good').waitFor()
    t.equal(hook.calls.length, before + 1)
    t.ok((await ok(shop.get('/webhook'))).followRedirects)
    const working = hook.answer
    hook.answer = () => ({ output: 'Misplaced' })
    await button(page, 'Send a test').click()
    await sees(page, /only reply or text is read.*Misplaced/)
    await customer.send(phone, 'Answered badly')
    await follow(page, 'Deliveries')
    await sees(page, 'Warning')
    hook.answer = working
  })

  await browser.test('a pause and a cancellation ask first', async (t) => {
    await follow(page, 'Safety')
    await button(page, 'Pause sending').click()
    await page.keyboard.press('Escape')
    t.notOk((await ok(shop.get())).instance.paused)
    await button(page, 'Pause sending').click()
    await button(dialog, 'Pause sending').click()
    await sees(page, 'Low risk, paused')
    await ok(shop.send(customer, { message: 'Held back', queue: true }))
    await follow(page, 'Queue')
    await button(page, 'Cancel').click()
    await button(dialog, 'Cancel').click()
    await sees(page, 'Nothing is waiting')
    t.equal((await ok(shop.get('/queue'))).count, 0)
  })

  await browser.test('a held queue has a banner on both pages, which comes and goes by itself', async (t) => {
    const banner = page.getByRole('alert').filter({ hasText: 'Nothing is being sent' })
    // The tests before have used up this minute's allowance, which would hold the message too.
    await ok(shop.put('/antiban-v2/config', { enabled: false }))
    await ok(shop.post('/antiban-v2/pause'))
    await banner.waitFor({ state: 'detached' })
    await ok(shop.send(customer, { message: 'After the pause', queue: true }))
    t.match(await banner.textContent(), /\(rule paused\).*POST \/antiban-v2\/resume/)
    await follow(page, 'Numbers')
    await sees(page, 'Held')
    t.ok((await banner.textContent()).startsWith(`${(await ok(shop.get())).instance.name}: `))
    await follow(banner, 'See the queue')
    await sees(page, 'After the pause')
    await ok(shop.post('/antiban-v2/resume'))
    await banner.waitFor({ state: 'detached' })
    await received('After the pause')
  })

  await browser.test('every page loads, fits a phone and passes axe-core', async (t) => {
    world.sandbox.createGroup({ subject: MARKUP, members: [phone, customer.number], notify: true })
    await page.setViewportSize({ width: 360, height: 740 })
    const tabs = ['Overview', 'Inbox', 'Contacts', 'Safety', 'Queue', 'Deliveries', 'Logs', 'Settings', 'Groups']
    for (const name of [...tabs, 'Usage', 'Tenants', 'Keys', 'Branding', 'Audit log', 'Cluster', 'Numbers']) {
      await follow(page, name)
      await page.locator('[aria-current=page]', { hasText: name }).waitFor()
      await until(async () => !(await page.locator('.loading').count()))
      if (name === 'Groups') await sees(page, MARKUP)
      t.notOk((await overflows(page)) || (await page.getByRole('alert').count()), name)
      t.strictSame(await accessibilityFaults(page), [], name)
    }
    await page.setViewportSize({ width: 1280, height: 720 })
  })

  await browser.test('a large fleet is drawn in part, and searched in full', async (t) => {
    await Promise.all(
      Array.from({ length: 60 }, (_, n) => ok(world.api.post('/api/instances', { name: `Branch ${n}` }))),
    )
    await button(page, 'All (61)').waitFor()
    t.equal(await page.locator('tbody tr').count(), 50)
    await page.getByLabel('Search numbers').fill('branch 59')
    await until(async () => (await page.locator('tbody tr').count()) === 1)
    await sees(page, 'Branch 59')
  })

  await browser.test('a new tenant sees only its own, until its key is revoked', async (t) => {
    await follow(page, 'Tenants')
    await button(page, 'New tenant').click()
    await dialog.getByLabel('Name').fill('Bakery')
    await button(dialog, 'Create the tenant').click()
    const apiKey = await dialog.getByLabel('New key').textContent()
    await page.keyboard.press('Escape')
    await button(page, 'Sign out').click()
    await signIn(page, apiKey)
    await follow(page, 'Numbers')
    await sees(page, 'No numbers yet')
    t.equal(await page.getByRole('link', { name: 'Tenants' }).count(), 0)
    await follow(page, 'Keys')
    await sees(page, 'First key')
    await ok(world.api.delete(`/api/keys/${(await ok(world.as(apiKey).get('/api/me'))).keyId}`))
    await sees(page, /The API key is not valid/)
    t.strictSame(
      browser.complaints().filter((line) => !/401/.test(line)),
      [],
    )
  })

  await browser.test('a read-only key for one number is offered no change', async (t) => {
    const { apiKey } = await newKey(world, world.api, { instanceId: shop.id, readOnly: true })
    await signIn(page, apiKey)
    await follow(page, 'Numbers')
    await page.getByRole('link', { name: 'Front desk' }).click()
    await page.getByRole('figure').waitFor()
    await follow(page, 'Inbox')
    await page.getByRole('link', { name: customer.name }).click()
    await sees(page, /The bot has this chat/)
    const offered = await page.getByRole('main').getByRole('button').allTextContents()
    t.strictSame(
      offered.filter((label) => !/^(?:Waiting|Unread|All)\b/.test(label)),
      [],
      'filters change nothing',
    )
  })

  await browser.test("the link page wears the tenant's brand, renews a lapsed code and turns to success", async (t) => {
    const tenant = await newTenant(world)
    const logo = `data:image/png;base64,${PICTURE.toString('base64')}`
    await ok(tenant.api.put('/api/branding', { name: `Harbour ${MARKUP}`, logo, color: '#1d4ed8' }))
    const { instance } = await ok(tenant.api.post('/api/instances', {}))
    const { linkUrl } = await ok(tenant.api.post(`/api/instances/${instance.id}/link-url`))
    const visitor = await browser.open(linkUrl, { viewport: { width: 360, height: 740 } })
    await visitor.getByAltText('QR code').waitFor()
    await sees(visitor, `Harbour ${MARKUP}`)
    t.equal(await visitor.locator('header img').getAttribute('src'), logo)
    t.notMatch(await visitor.content(), /wagate/i)

    const number = world.number()
    await button(visitor, 'Type a code').click()
    await visitor.getByLabel('Your WhatsApp number').fill(`+${number}`)
    t.equal(
      await button(visitor, 'Get a code').evaluate((node) => getComputedStyle(node).backgroundColor),
      'rgb(29, 78, 216)',
    )
    await visitor.keyboard.press('Enter')
    const code = visitor.getByLabel('Pairing code')
    const first = await code.textContent()
    t.notOk(await overflows(visitor))
    // A code lapses when its socket closes.
    toWhatsApp.cut()
    await world.sandbox.account(number).typeCode(await code.filter({ hasNotText: first }).textContent())
    await sees(visitor, 'WhatsApp is connected')

    await visitor.goto(linkUrl.replace(/\/\w+$/, '/cut'))
    await sees(visitor, 'This link does not work')
    t.strictSame(
      browser.complaints().filter((line) => !/404/.test(line)),
      [],
    )
  })

  await browser.test('the API reference sends a request', async (t) => {
    const docs = await browser.open(`${world.url}/docs/#tag/system/GET/api/health`)
    await docs.getByRole('button', { name: /Test Request.*\/api\/health/ }).click({ timeout: 90_000 })
    const answered = docs.waitForResponse(`${world.url}/api/health`)
    await docs.getByRole('button', { name: /^Send get request/ }).click()
    t.equal((await answered).status(), 200)
    await docs.getByRole('dialog').getByText('200 OK').first().waitFor()
  })
})
