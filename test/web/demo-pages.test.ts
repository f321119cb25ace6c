import { tmpdir } from 'node:os'
import t from 'tap'
import { accessibilityFaults } from '../support/accessibility.js'
import { skip, startBrowser } from '../support/browser.js'
import { spawnCli, until } from '../support/world.js'

const button = (within, name) => within.getByRole('button', { name, exact: true })

await t.test('a newcomer plays the demo through its pages', { skip }, async (t) => {
  const demo = spawnCli(['demo'], {}, { cwd: tmpdir() })
  t.teardown(() => demo.child.kill('SIGTERM') && demo.exited)
  const browser = await startBrowser(t)
  await until(() => demo.output.includes('API key') || demo.child.exitCode !== null, 'the demo', 120_000)
  const printed = (name) => new RegExp(`${name} +(http\\S+)`).exec(demo.output)?.[1] ?? demo.output
  const [operator, phones] = [await browser.open(printed('Console')), await browser.open(printed('Phones'))]
  const [customer, business] = ["Customer's phone", 'Business phone'].map((name) =>
    phones.getByRole('region', { name }),
  )
  const write = async (phone, text) => {
    await phone.getByRole('textbox').fill(text)
    await phones.keyboard.press('Enter')
  }

  await browser.test('the customer gets buttons and taps one', async (t) => {
    await operator.getByRole('link', { name: 'Demo clinic' }).click()
    t.notMatch(operator.url(), 'key=')
    await write(customer, 'menu')
    await button(customer, 'Opening hours').click()
    await customer.getByText('We are open from nine to six.').waitFor()
    t.strictSame(await accessibilityFaults(phones), [])
  })

  await browser.test('the owner types on the phone, which takes the chat over', async (t) => {
    await write(business, '<b>The owner</b> here')
    await customer.getByText('<b>The owner</b> here').waitFor()
    await operator.getByRole('link', { name: 'Inbox' }).click()
    await operator.getByRole('link', { name: 'Sam' }).click()
    await button(operator, 'Hand back').waitFor()
    t.match(await operator.locator('.bubble').last().textContent(), '<b>The owner</b> herePhone')
  })

  await browser.test('a fault logs the number out, and a picture of a QR links it again', async (t) => {
    await operator.getByRole('link', { name: 'Overview' }).click()
    await phones.getByLabel('Fault').selectOption('unlink')
    await button(phones, 'Inject').click()
    await button(operator, 'Show a QR').click()
    const qr = await operator.getByAltText('QR code').getAttribute('src')
    await business.getByLabel("This phone's number").fill('447700900100')
    const buffer = Buffer.from(qr.split(',')[1], 'base64')
    await business.getByLabel('picture of the QR').setInputFiles({ name: 'qr.png', mimeType: 'image/png', buffer })
    await button(business, 'Link this phone').click()
    await operator.getByText('Linked and online').waitFor()
    t.equal(await phones.getByLabel('Business number').inputValue(), '447700900100')
  })

  await browser.test("the link page's code is typed on a second phone", async (t) => {
    const visitor = await browser.open(printed('Link page'))
    const code = await visitor.getByLabel('Pairing code').textContent()
    await phones.getByLabel('Business number').selectOption('another')
    await business.getByLabel('Pairing code').fill(code)
    t.strictSame(await accessibilityFaults(phones), [])
    await button(business, 'Link this phone').click()
    await visitor.getByText('WhatsApp is connected').waitFor()
    await operator.getByRole('link', { name: 'Numbers' }).click()
    const row = operator.getByRole('row', { name: 'Demo shop' })
    await row.getByText('Connected').waitFor()
    t.match(await row.textContent(), '+447700900101')
  })
})
