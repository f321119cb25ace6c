import { existsSync } from 'node:fs'
import { delimiter, join } from 'node:path'
import { chromium } from 'playwright-core'
import t from 'tap'
import { parse } from 'yaml'
import { loadSpec } from '../../src/http/spec.js'
import { FAILED_LOGINS_PER_MINUTE } from '../../src/records/tenants/rate-limits.js'
import { KEY, startWorld } from '../support/world.js'

const PASSWORD = 'open sesame & co'
const world = await startWorld(t, { env: { DOCS_REVEAL_PASSWORD: PASSWORD } })
const anyone = world.as()

const executablePath = (process.env.PATH ?? '')
  .split(delimiter)
  .flatMap((folder) => ['chromium', 'chromium-browser', 'google-chrome'].map((name) => join(folder, name)))
  .find(existsSync)
const skip = !executablePath && !process.env.CI && 'chromium is not installed'

t.test('the spec is served without a key, as JSON and as YAML', async (t) => {
  t.strictSame((await anyone.get('/openapi.json')).body, loadSpec())
  t.strictSame(parse(String((await anyone.get('/openapi.yaml')).body)), loadSpec())
})

t.test(
  "the docs render in the spec's order and reveal the key, asking nothing of any other host",
  { skip },
  async (t) => {
    const args = ['--disable-gpu', '--disable-quic', '--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1']
    const browser = await chromium.launch({ executablePath: executablePath ?? 'chromium', args })
    t.teardown(() => browser.close())
    const page = await browser.newPage()
    const asked = []
    const blocked = []
    page.on('request', (request) => asked.push(request.url()))
    page.on('console', (line) => /Content.Security.Policy/i.test(line.text()) && blocked.push(line.text()))
    await page.goto(`${world.url}/docs`)
    page.setDefaultTimeout(90_000)
    // By CSS, since a search by role takes seconds on a page this large.
    const sidebar = page.locator('aside').first()
    await sidebar.getByText('Instances', { exact: true }).waitFor()
    t.notMatch(await page.content(), KEY)

    const tryPassword = async (password, shown) => {
      await page.getByLabel('Docs password').fill(password)
      await page.getByRole('button', { name: 'Reveal the API key' }).click()
      await page.locator('#reveal-key output', { hasText: shown }).waitFor()
    }
    await tryPassword('guess', 'The password is wrong')
    await tryPassword(PASSWORD, KEY)

    const outline = loadSpec()['x-tagGroups'].flatMap(({ name, tags }) => [name, ...tags])
    const listed = (await sidebar.innerText()).split('\n').filter((line) => outline.includes(line))
    t.strictSame(listed, outline, 'every tag is listed, under its group')

    async function open(tag, summary, id) {
      for (const entry of [tag, summary]) await sidebar.getByText(entry, { exact: true }).click()
      const section = page.locator(`section[id$="${id}"]`)
      const fields = section.locator('[aria-label="Request Body"] .property-name')
      await fields.first().waitFor()
      return {
        text: await section.innerText(),
        fields: (await fields.allInnerTexts()).map((name) => name.split('\n')[0]),
      }
    }
    const hook = await open('Webhook payloads', 'An inbound message', '/webhook/POST/message')
    t.match(hook.text, /^Webhook\s.*webhook-signature.*"reply"/s)
    t.strictSame(hook.fields.slice(0, 2), ['event', 'message_id'])
    const send = await open('Messaging', 'Send a message', '/POST/api/instances/{instanceId}/send')
    t.strictSame(send.fields.slice(0, 2), ['to', 'message'])

    t.strictSame(
      asked.filter((url) => !url.startsWith(world.url)),
      [],
    )
    t.strictSame(blocked, [])
    t.notMatch(world.gateway.output(), /sesame/)
  },
)

t.test('the page allows no script but its own', async (t) => {
  const { headers } = await anyone.get('/docs')
  t.match(headers['content-security-policy'], /^default-src 'self'; script-src 'self'(?: 'sha256-[^']+'){2};/)
})

t.test('guessing the password is cut off, even for a guess that is right', async (t) => {
  const fresh = (await startWorld(t, { env: { DOCS_REVEAL_PASSWORD: PASSWORD } })).as()
  const guesses = Array.from({ length: FAILED_LOGINS_PER_MINUTE + 5 }, (_, n) => ({ password: `guess ${n}` }))
  const answers = await Promise.all(guesses.map((guess) => fresh.post('/docs/reveal-key', guess)))
  t.equal(answers.filter(({ status }) => status === 401).length, FAILED_LOGINS_PER_MINUTE)
  t.match(await fresh.post('/docs/reveal-key', { password: PASSWORD }), {
    status: 429,
    headers: { 'retry-after': /^\d+$/ },
  })
})

t.test('without a password there is no form, and the key is never revealed', async (t) => {
  const closed = (await startWorld(t)).as()
  t.notMatch(String((await closed.get('/docs')).body), 'reveal-key')
  t.match(await closed.post('/docs/reveal-key', { password: 'undefined' }), {
    status: 403,
    body: { hint: /DOCS_REVEAL_PASSWORD/ },
  })
})
