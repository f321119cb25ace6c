import { readFileSync } from 'node:fs'
import sharp from 'sharp'
import t from 'tap'
import { accessibilityFaults } from '../support/accessibility.js'
import { skip, startBrowser } from '../support/browser.js'
import { ok } from '../support/client.js'
import { newKey, newTenant } from '../support/tenancy.js'
import { KEY, startWorld, until } from '../support/world.js'

const button = (within, name) => within.getByRole('button', { name, exact: true })
const follow = (within, name) => within.getByRole('link', { name, exact: true }).click()
const sees = (within, text) => within.getByText(text).first().waitFor()
const row = (page, name) => page.getByRole('row', { name })

await t.test("a reseller's console", { skip }, async (t) => {
  const world = await startWorld(t)
  const tenant = await newTenant(world, { name: '=1+1', maxMessagesPerMonth: 1 })
  const shop = await world.link({ api: tenant.api, onboard: { name: 'Front desk' } })
  const browser = await startBrowser(t)
  const operator = await browser.open(`${world.url}/#key=${KEY}`)
  const own = await browser.open(`${world.url}/#key=${tenant.apiKey}`)

  await browser.test("a tenant's console wears its brand, readably in any colour", async (t) => {
    await until(async () => (await own.title()) === 'Numbers · =1+1', 'the name of a tenant without a brand')
    const buffer = await sharp({ create: { width: 40, height: 40, channels: 3, background: 'teal' } })
      .png()
      .toBuffer()
    await follow(own, 'Branding')
    await own.getByLabel('Name', { exact: true }).fill('Harbour')
    await own.getByLabel('Logo').setInputFiles({ name: 'logo.png', mimeType: 'image/png', buffer })
    for (const color of ['#000000', '#ffff00']) {
      await own.getByLabel('Colour').fill(color)
      await button(own, 'Save').click()
      await sees(own, 'Saved')
      t.strictSame(await accessibilityFaults(own), [], color)
    }
    t.equal(await button(own, 'Save').evaluate((node) => getComputedStyle(node).backgroundColor), 'rgb(255, 255, 0)')
    t.equal(await own.title(), 'Branding · Harbour')
    const logo = `data:image/png;base64,${buffer.toString('base64')}`
    t.equal(await own.getByRole('link', { name: 'Harbour' }).locator('img').getAttribute('src'), logo)
    t.equal(await own.locator('link[rel=icon]').getAttribute('href'), logo)
    t.notMatch(await own.locator('body').textContent(), /wagate/i)
    const { api } = await newKey(world, tenant.api, { instanceId: shop.id, readOnly: true })
    t.match(await ok(api.get('/api/me/branding')), { branding: { name: 'Harbour', logo } })
    t.equal(await operator.title(), 'Numbers · wagate')
  })

  await browser.test('a tenant at its quota is marked everywhere', async (t) => {
    t.equal(await operator.getByText('At quota').count(), 0)
    await ok(shop.send(world.customer(), 'The last one'))
    await sees(own, "This month's message quota is used up")
    await sees(row(operator, 'Front desk'), 'At quota')
    await button(operator, 'Need attention (1)').waitFor()
    await operator.getByRole('link', { name: 'Front desk' }).click()
    await sees(operator.locator('.page-header'), 'At quota')
    await follow(operator, 'Raise it')
    await sees(row(operator, '=1+1'), 'At quota')
    await sees(row(operator, '=1+1'), '1 / 1')
    await button(row(operator, '=1+1'), 'Edit').click()
    await operator.getByLabel('Most messages a month').fill('5')
    t.strictSame(await accessibilityFaults(operator), [])
    await button(operator, 'Save').click()
    await sees(row(operator, '=1+1'), 'Active')
  })

  await browser.test('only the limits in force are shown', async (t) => {
    const { instance } = await ok(world.api.post('/api/instances', {}))
    const limits = operator.getByRole('region', { name: 'Limits' })
    await operator.goto(`${world.url}/#/numbers/${instance.id}/safety`)
    await sees(limits, '/ 1,500')
    t.match(await limits.textContent(), 'Cold messages today0 / 20')
    t.notMatch(await limits.textContent(), /5,000|Cold chats/)
    await operator.goto(`${world.url}/#/numbers/${shop.id}/safety`)
    await sees(limits, 'Cold chats in 24 hours')
    t.notMatch(await limits.textContent(), /1,500|Cold messages/)
  })

  await browser.test('a banned and a logged-out number are shown as such, with the number', async (t) => {
    await follow(operator, 'Numbers')
    await follow(own, 'Numbers')
    await own.getByRole('link', { name: 'Front desk' }).click()
    shop.account.ban({})
    await sees(row(operator, `+${shop.phone}`), /^Banned$/)
    await sees(own, `+${shop.phone} is banned`)
    shop.account.liftBan()
    await button(own, 'Connect anyway').click()
    await button(own.getByRole('dialog'), 'Connect anyway').click()
    await sees(own, 'Linked and online')
    await shop.account.unlink()
    await sees(row(operator, `+${shop.phone}`), /^Logged out$/)
    await sees(own, `+${shop.phone} was logged out`)
    t.strictSame(await accessibilityFaults(own), [])
  })

  await browser.test('a month is billed after its number was deleted, and saved as CSV', async (t) => {
    await ok(shop.delete())
    const month = new Date().toISOString().slice(0, 7)
    await follow(operator, 'Usage')
    await sees(row(operator, `+${shop.phone}`), 'Deleted')
    await follow(operator, '=1+1')
    await sees(operator, 'with 4 left')
    t.strictSame(await accessibilityFaults(operator), [])
    const [download] = await Promise.all([operator.waitForEvent('download'), button(operator, 'Download CSV').click()])
    t.equal(download.suggestedFilename(), `usage-${month}.csv`)
    t.equal(
      readFileSync(await download.path(), 'utf8').split('\r\n')[1],
      `"${month}","${tenant.id}","'=1+1",5,"${shop.id}","Front desk","'+${shop.phone}","true",1,0`,
    )
    await operator.getByLabel('Month', { exact: true }).fill('2024-01')
    await sees(operator, 'No numbers in this month')
    await button(operator, 'Previous month').click()
    await operator.waitForURL(/usage\/2023-12\//)
  })

  await browser.test('the sign-in page keeps the brand', async (t) => {
    await button(own, 'Sign out').click()
    await own.reload()
    await sees(own, 'Sign in to Harbour')
    t.equal(await own.title(), 'Harbour')
    t.strictSame(await accessibilityFaults(own), [])
  })
})
