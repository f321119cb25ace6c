import { existsSync } from 'node:fs'
import { delimiter, join } from 'node:path'
import { chromium } from 'playwright-core'

const executablePath = (process.env.PATH ?? '')
  .split(delimiter)
  .flatMap((folder) => ['chromium', 'chromium-browser', 'google-chrome'].map((name) => join(folder, name)))
  .find(existsSync)

/** For a test's options. */
export const skip = !executablePath && !process.env.CI && 'chromium is not installed'

/**
 * Headless Chromium that can resolve no name, and whose microphone plays a tone. `open(url, options)` gives a page in a profile of its own.
 * `complaints()` gives, and forgets, every error that a page has logged and every request to another origin.
 * `test(name, body)` is a subtest that also fails on any complaint that its body leaves behind.
 */
export async function startBrowser(t) {
  const args = [
    '--disable-gpu',
    '--disable-quic',
    '--use-fake-device-for-media-stream',
    '--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1',
  ]
  const browser = await chromium.launch({ executablePath: executablePath ?? 'chromium', args })
  t.teardown(() => browser.close())
  const seen = []
  return {
    complaints: () => seen.splice(0),
    test: (name, body) =>
      t.test(name, async (t) => {
        await body(t)
        t.strictSame(seen.splice(0), [], 'no page logged an error or asked another host')
      }),
    async open(url, options = {}) {
      const page = await browser.newPage({ locale: 'en-GB', ...options })
      page.setDefaultTimeout(45_000)
      page.on('pageerror', (error) => seen.push(String(error)))
      page.on('console', (line) => line.type() === 'error' && seen.push(`${line.text()} ${line.location().url}`))
      page.on('request', (request) => {
        const { protocol, origin } = new URL(request.url())
        if (protocol !== 'data:' && origin !== new URL(url).origin) seen.push(`asked for ${request.url()}`)
      })
      await page.goto(url)
      return page
    },
  }
}
