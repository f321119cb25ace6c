import t from 'tap'
import { loadSpec } from '../../src/http/spec.js'
import { accessibilityFaults } from '../support/accessibility.js'
import { skip, startBrowser } from '../support/browser.js'
import { instanceClient, ok } from '../support/client.js'
import { newTenant } from '../support/tenancy.js'
import { startWorld } from '../support/world.js'

const PHONE = { viewport: { width: 360, height: 740 }, hasTouch: true, isMobile: true }

const button = (page, name) => page.getByRole('button', { name, exact: true })
const heading = (page, name) => page.getByRole('heading', { level: 1, name }).waitFor()
const alert = (page, hasText) => page.getByRole('alert').filter({ hasText }).waitFor()
const direction = (locator) => locator.evaluate((node) => getComputedStyle(node).direction)
const overflows = (page) => page.evaluate('document.documentElement.scrollWidth > document.documentElement.clientWidth')
const inArabicDigits = (number) => number.replace(/\d/g, (digit) => '٠١٢٣٤٥٦٧٨٩'[digit])

await t.test('the link page', { skip }, async (t) => {
  const [world, browser] = await Promise.all([startWorld(t), startBrowser(t)])
  const tenant = await newTenant(world, { name: 'Harbour Clinic' })
  const site = await world.receiver()
  await ok(tenant.api.put('/api/branding', { color: '#1d4ed8', returnUrl: `${site.url}done?plan=2` }))

  async function newLink(fields = {}) {
    const { id } = (await ok(tenant.api.post('/api/instances', {}))).instance
    const instance = instanceClient(tenant.api, id)
    return { id, instance, linkUrl: (await ok(instance.post('/link-url', fields))).linkUrl }
  }
  const onlyComplaints = (t, expected) =>
    t.strictSame(
      browser.complaints().filter((line) => !expected.test(line)),
      [],
    )

  await browser.test('an Arabic phone links a number, after two mistakes, and returns to the site', async (t) => {
    const { id, instance, linkUrl } = await newLink()
    const page = await browser.open(linkUrl.replace('#', '?returnUrl=https://example.com#'), {
      ...PHONE,
      locale: 'ar-EG',
    })
    const field = page.getByLabel('رقمك في واتساب')
    const submit = async (typed) => {
      await field.fill(typed)
      await button(page, 'الحصول على رمز').tap()
    }
    await field.waitFor()
    t.strictSame([await direction(page.locator('h1')), await direction(field)], ['rtl', 'ltr'])

    await submit('٠٧٧٠٠ ٩٠٠١٢٣')
    await alert(page, 'يبدو أن الرقم غير صحيح')
    t.equal(await field.inputValue(), '٠٧٧٠٠ ٩٠٠١٢٣')
    t.notMatch((await page.locator('.link-card').innerText()).replace(/Harbour Clinic|QR/g, ''), /[a-z]/i)
    t.strictSame(await accessibilityFaults(page), [])
    t.equal((await ok(instance.get(''))).instance.status, 'disconnected', 'no QR was asked for')

    const [mistyped, number] = [world.number(), world.number()]
    const shown = (phone) => page.locator('.pairing-secret').getByText(`+${phone}`)
    await submit(`+${mistyped}`)
    await shown(mistyped).waitFor()
    await button(page, 'تغيير الرقم').tap()
    t.equal(await field.inputValue(), `+${mistyped}`)
    await submit(`+${inArabicDigits(number)}`)
    await shown(number).waitFor()

    await page.reload()
    const code = page.getByLabel('رمز الربط')
    t.strictSame([await direction(code), await direction(shown(number))], ['ltr', 'ltr'], 'both outlive a reload')
    t.notOk(await overflows(page))
    t.strictSame(await accessibilityFaults(page), [])
    await world.sandbox.account(number).typeCode(await code.textContent())
    await heading(page, 'تم ربط واتساب')
    await instance.connected()
    t.strictSame(await accessibilityFaults(page), [])

    await page.getByRole('link', { name: 'العودة إلى Harbour Clinic' }).tap()
    await page.waitForURL(`${site.url}**`)
    t.equal(site.calls[0].path, `/done?plan=2&instanceId=${id}&linked=true`)
    t.notOk(site.calls[0].headers.referer)
    onlyComplaints(t, new RegExp(`status of 400|${site.url}`))
  })

  await browser.test("a desktop gets a QR in the visitor's language, the tenant's or the browser's", async (t) => {
    const { linkUrl } = await newLink()
    const page = await browser.open(linkUrl, { locale: 'pt-BR' })
    await page.getByAltText('QR code para ler com o WhatsApp').waitFor()
    t.match(await page.getByRole('link').getAttribute('href'), /&linked=false$/)
    t.strictSame(await accessibilityFaults(page), [])

    const admin = await browser.open(`${world.url}/#/branding`)
    await admin.getByLabel('API key').fill(tenant.apiKey)
    await admin.keyboard.press('Enter')
    await admin.getByLabel('Language of the link page').selectOption('Deutsch')
    await admin.getByLabel('Return address').fill('https://example.com/konto')
    await button(admin, 'Save').click()
    await admin.getByText('Saved', { exact: true }).waitFor()
    await admin.close()
    await page.reload()
    await heading(page, 'Verbinden Sie Ihr WhatsApp')
    t.match(await page.getByRole('link').getAttribute('href'), 'https://example.com/konto?instanceId=')

    await page.setViewportSize({ width: 320, height: 640 })
    const languages = loadSpec().components.schemas.LinkLanguage.enum.filter(Boolean)
    const titles = new Set()
    for (const language of languages) {
      await page.getByRole('combobox').selectOption(language)
      await page.locator(`html[lang=${language}]`).waitFor()
      titles.add(await page.locator('h1').textContent())
      t.match(await page.locator('h1 + p').textContent(), 'Harbour Clinic', language)
      t.notOk(await overflows(page), language)
    }
    t.equal(titles.size, 8)
    await page.reload()
    await heading(page, 'اربط حسابك في واتساب')
    await page.close()
  })

  await browser.test('what goes wrong is said plainly, in the language of the page', async (t) => {
    await ok(tenant.api.put('/api/branding', { language: 'es' }))
    const phone = world.number()
    const { instance, linkUrl } = await newLink({ phone })
    world.sandbox.refusePairingCodes(1)
    const page = await browser.open(linkUrl, { ...PHONE, locale: 'ja-JP' })
    await alert(page, 'WhatsApp no dio un código para este número')
    await button(page, 'Obtener un código nuevo').tap()
    await page.getByText(`Código para +${phone}`).waitFor()

    await page.context().setOffline(true)
    await alert(page, 'Sin conexión')
    await page.context().setOffline(false)
    await world.sandbox.account(phone).typeCode(await page.getByLabel('Código de vinculación').textContent())
    await instance.connected()
    await ok(instance.post('/clear-auth'))
    await page.reload()
    await heading(page, 'Este enlace ya se ha usado')
    await page.getByRole('link', { name: 'Volver a Harbour Clinic' }).waitFor()
    t.strictSame(await accessibilityFaults(page), [])

    await page.goto(linkUrl.slice(0, -20))
    // A wrong link names no tenant, and the page has no Japanese.
    await heading(page, 'This link does not work')
    onlyComplaints(t, /status of (?:400|404|410)|ERR_INTERNET_DISCONNECTED/)
  })
})
