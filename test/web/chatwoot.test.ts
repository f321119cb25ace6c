import t from 'tap'
import { skip, startBrowser } from '../support/browser.js'
import { Chatwoot } from '../support/chatwoot.js'
import { ok } from '../support/client.js'
import { KEY, startWorld, until } from '../support/world.js'

await t.test('Chatwoot is connected, given the history and disconnected in the console', { skip }, async (t) => {
  const [world, chatwoot, browser] = [await startWorld(t), await Chatwoot.start(t), await startBrowser(t)]
  const shop = await world.link()
  await world.customer().send(shop.phone, 'from before')
  await shop.hook.waitFor('from before')
  const page = await browser.open(`${world.url}/#key=${KEY}`)
  await page.getByText(shop.phone.slice(-6)).first().waitFor()
  await page.goto(`${world.url}/#/numbers/${shop.id}/settings`)
  const press = (name) => page.getByRole('button', { name, exact: true }).last().click()

  await page.getByLabel("Chatwoot's address").fill(chatwoot.url)
  await page.getByLabel('Account id').fill('1')
  await page.getByLabel('Access token').fill('wrong')
  await press('Connect Chatwoot')
  await page.getByText('Chatwoot does not accept the token').waitFor()
  await page.getByLabel('Access token').fill('admin-token')
  await press('Connect Chatwoot')
  await press('Copy the last 7 days')
  t.match(await until(() => chatwoot.messages[0]), { content: /from before$/ })

  await press('Stop using Chatwoot')
  await page.getByRole('dialog').getByRole('button', { name: 'Stop using Chatwoot' }).click()
  await page.getByRole('button', { name: 'Connect Chatwoot' }).waitFor()
  t.equal((await ok(shop.get('/chatwoot'))).enabled, false)
})
