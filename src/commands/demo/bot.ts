import { once } from 'node:events'
import { createServer, type Server } from 'node:http'
import { json } from 'node:stream/consumers'
import { messageOf } from '../../platform/base/errors.js'

interface Incoming {
  instance_id?: string
  chat_jid?: string
  message?: string
  button_id?: string | null
}

type Post = (path: string, body: object) => Promise<unknown>

const MENU = {
  messageType: 'buttons',
  text: 'What can we do for you?',
  buttons: [
    { id: 'hours', text: 'Opening hours' },
    { id: 'person', text: 'Talk to a person' },
  ],
}

async function answer({ instance_id, chat_jid, message, button_id }: Incoming, post: Post): Promise<object> {
  const path = `/api/instances/${instance_id}`
  if (button_id === 'hours') return { reply: 'We are open from nine to six.' }
  if (button_id === 'person') {
    await post(`${path}/handoff`, { phone: chat_jid, active: true })
    await post(`${path}/send`, { to: chat_jid, message: 'Someone will be with you shortly.', queue: true })
  } else if (/^menu$/i.test(message ?? '')) {
    await post(`${path}/send`, { to: chat_jid, ...MENU, queue: true })
  } else return { reply: `You said: ${message}` }
  return { skip: true }
}

/** The demo's webhook. It echoes, and answers "menu" with buttons. */
export async function startDemoBot(post: Post, onMessage: (text: string) => void): Promise<Server> {
  const bot = createServer(async (request, response) => {
    const incoming = (await json(request).catch(() => ({}))) as Incoming
    onMessage(incoming.message ?? '')
    const body = await answer(incoming, post).catch((error: unknown) => {
      response.statusCode = 500
      return { error: messageOf(error) }
    })
    response.setHeader('content-type', 'application/json').end(JSON.stringify(body))
  })
  await once(bot.listen(0, '127.0.0.1'), 'listening')
  return bot
}
