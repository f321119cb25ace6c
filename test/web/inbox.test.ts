import { execFileSync } from 'node:child_process'
import t from 'tap'
import { accessibilityFaults } from '../support/accessibility.js'
import { skip, startBrowser } from '../support/browser.js'
import { ok } from '../support/client.js'
import { needsFfmpeg, picture } from '../support/media-fixtures.js'
import { KEY, startWorld, until } from '../support/world.js'

const REVOKE = 0

const button = (within, name) => within.getByRole('button', { name, exact: true })
const withContext = (text, contextInfo) => ({ extendedTextMessage: { text, contextInfo } })

/** Runs in the page. Playwright can neither drag a file from the desktop nor put one on the clipboard. */
function handOver(field, { how, name, type, bytes }) {
  const data = new DataTransfer()
  data.items.add(new File([new Uint8Array(bytes)], name, { type }))
  const init = { bubbles: true, cancelable: true, clipboardData: data, dataTransfer: data }
  field.dispatchEvent(how === 'paste' ? new ClipboardEvent(how, init) : new DragEvent(how, init))
}

await t.test('the thread in a browser', { skip }, async (t) => {
  const world = await startWorld(t)
  const shop = await world.link({ answer: () => ({}) })
  const [eve, omar] = [world.customer(), world.customer()]
  eve.name = 'Eve Hart'
  omar.name = 'عمر'
  const group = world.sandbox.createGroup({
    subject: 'Club',
    members: [shop.phone, eve.number, omar.number],
    notify: true,
  })
  await eve.send(shop.phone, 'Is the *blue* one in stock? <b>See</b> example.com/blue\n- size 8\n- size 9')
  await omar.send(shop.phone, 'مرحبا، هل *الطلب* جاهز؟\nThanks')

  const browser = await startBrowser(t)
  const page = await browser.open(`${world.url}/#key=${KEY}`)
  const box = page.getByLabel('Write a reply')
  const dialog = page.getByRole('dialog')
  const bubble = (hasText) => page.locator('.bubble', { hasText }).last()
  const received = (has) => until(() => eve.inbox.find(has))
  const openChat = async (jid, seen) => {
    await page.goto(`${world.url}/#/numbers/${shop.id}/inbox/${encodeURIComponent(jid)}`)
    await bubble(seen).waitFor()
  }
  const choose = async (text, action) => {
    await bubble(text).hover()
    await button(bubble(text), 'More actions').click()
    await button(dialog, action).click()
  }

  await browser.test('formatting and links are drawn, and markup stays text', async (t) => {
    await openChat(eve.jid, 'in stock')
    const first = bubble('in stock')
    t.strictSame(await first.locator('b').allTextContents(), ['blue'])
    t.match(await first.textContent(), '<b>See</b>')
    t.strictSame(await first.getByRole('listitem').allTextContents(), ['size 8', 'size 9'])
    t.equal(await first.getByRole('link').getAttribute('href'), 'https://example.com/blue')
  })

  await browser.test('an ad, a place, an order and a call each get a card', async (t) => {
    const ad = { title: 'Spring sale', body: 'Boots at half price', sourceType: 'ad', ctwaClid: 'click' }
    await eve.send(
      shop.phone,
      withContext('I saw this', { externalAdReply: { ...ad, sourceUrl: 'javascript:alert(1)' } }),
    )
    await bubble('From an ad').getByText('Spring sale').waitFor()
    t.equal(await bubble('From an ad').getByRole('link').count(), 0, 'only a web address is a link')

    const place = { degreesLatitude: 51.5, degreesLongitude: -0.12, name: 'The pier', address: '1 Harbour Road' }
    await eve.send(shop.phone, { locationMessage: place })
    t.match(await bubble('1 Harbour Road').getByRole('link').getAttribute('href'), 'mlat=51.5&mlon=-0.12')

    const lines = [{ productId: 'boots', name: 'Blue boots', quantity: 2, price: 40 }]
    await eve.send(shop.phone, world.sandbox.account(shop.phone).orders.place({ currency: 'GBP', lines }))
    await button(bubble('Order'), 'Show the items').click()
    t.equal(await bubble('Order').getByRole('listitem').textContent(), '2 × Blue boots£80.00')

    const call = eve.call(shop.phone, { video: true })
    await bubble('Ringing on the phone').waitFor()
    call.timeOut()
    await bubble('Missed video call').waitFor()
  })

  await browser.test('a reply quotes, and can be edited and deleted', async (t) => {
    await bubble('in stock').hover()
    await button(bubble('in stock'), 'Reply').click()
    await page.keyboard.type('Yes, in size 7')
    await page.keyboard.press('Enter')
    const { id, message } = await received(({ text }) => text === 'Yes, in size 7')
    t.match(message.extendedTextMessage.contextInfo.quotedMessage.extendedTextMessage.text, 'in stock')
    await bubble('Yes, in size 7')
      .getByRole('img', { name: /Sent|Delivered/ })
      .waitFor()
    await bubble('Yes, in size 7')
      .getByRole('button', { name: /^Eve Hart Is the blue one/ })
      .click()
    await page.locator('.bubble:focus', { hasText: 'size 9' }).waitFor()

    await choose('Yes, in size 7', 'Edit')
    await dialog.getByLabel('New text').fill('Yes, in size 8')
    await page.keyboard.press('Enter')
    await dialog.waitFor({ state: 'detached' })
    t.match(await bubble('Yes, in size 8').locator('footer').textContent(), /^Operator · Edited · /)
    await choose('Yes, in size 8', 'Delete')
    await button(dialog, 'Delete for everyone').click()
    await bubble('This message was deleted').waitFor()
    const changes = () => eve.inbox.flatMap(({ message }) => message.protocolMessage ?? [])
    await until(() => changes().length === 2)
    const [edit, deletion] = changes()
    t.strictSame([edit.key.id, deletion.key.id, deletion.type], [id, id, REVOKE])
    t.match(JSON.stringify(edit.editedMessage), 'Yes, in size 8')
  })

  await browser.test('a reaction is given and taken back', async (t) => {
    const reaction = page.getByRole('img', { name: '👍 from You' })
    await choose('The pier', 'React with 👍')
    await reaction.waitFor()
    await choose('The pier', 'React with 👍')
    await reaction.waitFor({ state: 'detached' })
    const reactions = () => eve.inbox.flatMap(({ message }) => message.reactionMessage?.text ?? [])
    await until(() => reactions().length === 2)
    t.strictSame(reactions(), ['👍', ''])
  })

  await browser.test('a draft with a quote, a pasted and a dropped file survives a switch and a reload', async (t) => {
    await bubble('I saw this').hover()
    await button(bubble('I saw this'), 'Reply').click()
    await box.fill('Here they are')
    await box.evaluate(handOver, {
      how: 'paste',
      name: 'boots.png',
      type: 'image/png',
      bytes: [...(await picture('png'))],
    })
    await box.evaluate(handOver, { how: 'drop', name: 'sizes.txt', type: 'text/plain', bytes: [56, 57] })
    await openChat(omar.jid, 'Thanks')
    t.equal(await box.inputValue(), '')
    await box.fill('For Omar')
    await openChat(eve.jid, 'I saw this')
    await page.reload()
    t.equal(await box.inputValue(), 'Here they are')
    await until(() => page.locator('.attached img').evaluate((image) => image.naturalWidth === 320))
    await bubble('I saw this').waitFor()
    t.strictSame(await accessibilityFaults(page), [])

    await button(page, 'Send').click()
    const { documentMessage } = (await received(({ message }) => message.documentMessage)).message
    t.match(documentMessage, { fileName: 'sizes.txt' })
    t.match((await received(({ message }) => message.imageMessage)).message.imageMessage, {
      caption: 'Here they are',
      contextInfo: { quotedMessage: { extendedTextMessage: { text: 'I saw this' } } },
    })
    await page.locator('.attached').waitFor({ state: 'detached' })
    t.same([await box.inputValue(), await page.locator('.replying').count()], ['', 0])
  })

  await browser.test('a reply whose answer was lost goes once, although it is sent again after a reload', async (t) => {
    await page.route('**/send', (route) => route.fetch().then(() => route.abort()), { times: 1 })
    await box.fill('Only once')
    await button(page, 'Send').click()
    await page.getByText('The server did not answer').waitFor()
    t.match(browser.complaints(), [/ERR_FAILED/])
    await page.reload()
    t.equal(await box.inputValue(), 'Only once')
    await button(page, 'Send').click()
    await until(async () => (await box.inputValue()) === '')
    t.equal((await ok(shop.get('/messages?q=once'))).count, 1)
  })

  await browser.test('a reply that still waits can be cancelled', async (t) => {
    const sendAt = new Date(Date.now() + 3_600_000).toISOString()
    await ok(shop.send(eve, { message: 'Too hasty', sendAt }))
    await page.reload()
    await choose('Too hasty', 'Cancel sending')
    await bubble('Too hasty').getByText('Not sent').waitFor()
    t.equal((await ok(shop.get('/queue'))).count, 0)
  })

  await t.test('a recording arrives as a voice note that plays', needsFfmpeg, async (t) => {
    await button(page, 'Record a voice note').click()
    await page.getByText('The browser does not allow the microphone').waitFor()
    await page.context().grantPermissions(['microphone'])
    await button(page, 'Record a voice note').click()
    await page.getByRole('timer').filter({ hasNotText: '0:00' }).waitFor()
    await button(page, 'Stop recording').click()
    await page.getByLabel('Your recording').evaluate((audio) => audio.play())
    await button(page, 'Send').click()
    const { message } = await received(({ message }) => message.audioMessage)
    t.match(message.audioMessage, { ptt: true, mimetype: 'audio/ogg; codecs=opus', waveform: { length: 64 } })
    const input = await world.sandbox.media.fetch(message)
    t.equal(input.toString('latin1', 28, 36), 'OpusHead')
    const samples = execFileSync('ffmpeg', ['-v', 'error', '-i', '-', '-ar', '8000', '-f', 's8', '-'], { input })
    t.ok(samples.length > 4000 && samples.some(Boolean), 'it holds sound')
    await page
      .getByRole('log')
      .getByLabel('Voice note')
      .evaluate((audio) => audio.play())
    t.strictSame(browser.complaints(), [])
  })

  await browser.test('a mention shows a name, whether the text has the number or the LID', async (t) => {
    const lids = [omar.lid, world.sandbox.account(shop.phone).phone.lid]
    const tags = [...lids, eve.jid].map((jid) => `@${jid.split('@')[0]}`)
    await eve.send(group.jid, withContext(`Ask ${tags.join(' or ')}`, { mentionedJid: [...lids, eve.jid] }))
    await openChat(group.jid, 'Ask @عمر or @You or @Eve Hart')
    t.equal(await bubble('Ask').locator('.author').textContent(), 'Eve Hart')
  })

  await browser.test('on a phone the thread has the screen, and each line takes its own direction', async (t) => {
    await page.setViewportSize({ width: 390, height: 780 })
    await openChat(omar.jid, 'Thanks')
    t.equal(await box.inputValue(), 'For Omar')
    const [greeting, order] = await bubble('Thanks')
      .locator('p')
      .evaluate((paragraph) =>
        [...paragraph.childNodes].map((node) => {
          const range = new Range()
          range.selectNode(node)
          return range.getBoundingClientRect().x
        }),
      )
    t.ok(greeting > order, 'the first word is to the right of the later one')
    await openChat(eve.jid, 'Only once')
    const { width, height } = await page.getByRole('log').boundingBox()
    t.ok(width === 390 && height > 600, `the thread has ${width} by ${height} of 390 by 780`)
    t.strictSame(await accessibilityFaults(page), [])
    await bubble('Only once').hover()
    await button(bubble('Only once'), 'More actions').click()
    t.strictSame(await accessibilityFaults(page), [])
    await page.keyboard.press('Escape')
  })

  await browser.test('signing out leaves no draft behind', async (t) => {
    await page.setViewportSize({ width: 1280, height: 720 })
    await button(page, 'Sign out').click()
    await page.getByLabel('API key').fill(KEY)
    await page.keyboard.press('Enter')
    await openChat(omar.jid, 'Thanks')
    t.equal(await box.inputValue(), '')
  })
})
