// Bots written with two clients of Meta's Cloud API. Only their settings know of this gateway, which runs on defaults.
import { createMemoryState } from '@chat-adapter/state-memory'
import { createWhatsAppAdapter } from '@chat-adapter/whatsapp'
import { WhatsAppClient } from '@kapso/whatsapp-cloud-api'
import { normalizeWebhook, verifySignature } from '@kapso/whatsapp-cloud-api/server'
import { Actions, Button, Card, CardText, Chat, ConsoleLogger } from 'chat'
import t from 'tap'
import { linkNumber, ok } from '../support/client.js'
import { picture } from '../support/media-fixtures.js'
import { Respond, startWorld, until } from '../support/world.js'

const world = await startWorld(t)
const photo = await picture('jpeg')

function kapsoBot({ apiUrl, accessToken, appSecret, phoneNumberId }) {
  const { messages, media } = new WhatsAppClient({ baseUrl: apiUrl, accessToken })
  return async ({ raw, headers, body }) => {
    if (!verifySignature({ appSecret, rawBody: raw, signatureHeader: headers['x-hub-signature-256'] }))
      return new Respond(401)
    for (const { from: to, id, text, interactive } of normalizeWebhook(body).messages) {
      await messages.markRead({ phoneNumberId, messageId: id, typingIndicator: { type: 'text' } })
      if (interactive) {
        await messages.sendText({ phoneNumberId, to, body: `Elegiste ${interactive.buttonReply.id}` })
        continue
      }
      const image = await media.upload({
        phoneNumberId,
        type: 'image/jpeg',
        file: new Blob([photo]),
        fileName: 'menu.jpg',
      })
      await messages.sendInteractiveButtons({
        phoneNumberId,
        to,
        header: { type: 'image', image },
        bodyText: `Dijiste ${text.body}`,
        buttons: [{ id: 'té', title: 'Té 🍵' }],
      })
    }
    return {}
  }
}

function chatSdkBot(settings) {
  const logger = new ConsoleLogger('silent')
  const whatsapp = createWhatsAppAdapter({ ...settings, logger })
  const bot = new Chat({ userName: 'shop', adapters: { whatsapp }, state: createMemoryState(), logger })
  bot.onDirectMessage(async (thread, { text }) => {
    await thread.startTyping()
    await thread.post({ markdown: 'Menú', files: [{ data: photo, filename: 'menu.jpg', mimeType: 'image/jpeg' }] })
    await thread.post(
      Card({ children: [CardText(`Dijiste ${text}`), Actions([Button({ id: 'té', label: 'Té 🍵' })])] }),
    )
  })
  bot.onAction(async ({ thread, actionId }) => void (await thread.post(`Elegiste ${actionId}`)))
  return async ({ method, path, headers, raw }) => {
    const answer = await bot.webhooks.whatsapp(
      new Request(`http://127.0.0.1${path}`, { method, headers, body: raw || undefined }),
    )
    return new Respond(answer.status, await answer.text())
  }
}

t.jobs = 2
for (const [name, botWith, verifyToken] of [
  ['@kapso/whatsapp-cloud-api', kapsoBot, undefined],
  ['@chat-adapter/whatsapp', chatSdkBot, 'agreed'],
]) {
  t.test(`a bot written with ${name} answers with a picture and buttons`, async (t) => {
    const shop = await linkNumber(world.api, world.sandbox, { phone: world.number() }, { paced: true })
    const { apiKey } = await ok(world.api.post('/api/keys', { name, instanceId: shop.id }))
    const hook = await world.receiver()
    const made = await ok(
      world.api.post('/api/subscriptions', { url: hook.url, instanceId: shop.id, format: 'cloud-api' }),
    )
    hook.answer = botWith({
      apiUrl: `${world.url}/cloud`,
      accessToken: apiKey,
      appSecret: made.secret,
      phoneNumberId: shop.phone,
      verifyToken,
    })
    await ok(world.api.put(`/api/subscriptions/${made.subscription.id}`, { verifyToken }))

    const customer = world.customer()
    await customer.send(shop.phone, 'olá 👍 你好')
    const [image, menu] = await until(() => customer.inbox[1] && customer.inbox, 'the picture and the buttons', 60_000)
    t.ok(image.message.imageMessage)
    const { body, nativeFlowMessage } = menu.message.interactiveMessage
    const button = JSON.parse(nativeFlowMessage.buttons[0].buttonParamsJson)
    t.same([body.text, button.display_text], ['Dijiste olá 👍 你好', 'Té 🍵'])
    await customer.tap(shop.phone, menu.id, button.id)
    t.equal((await until(() => customer.inbox[2], 'the answer to the tap', 60_000)).text, 'Elegiste té')
    t.same(
      hook.calls.filter(({ status }) => status >= 300),
      [],
    )
  })
}
