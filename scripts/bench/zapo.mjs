// A second baseline: zapo with its memory stores, and `fetch` to the webhook. It stores nothing, not even its keys, so
// it would not survive a restart. Plain JavaScript, so that no loader is measured with it.
import { Agent } from 'node:https'
import { Socket } from 'node:net'
import { WebSocket } from 'ws'
import { createStore, WaClient } from 'zapo-js'
import { answers } from './probe.mjs'

const { WEBHOOK_URL, WHATSAPP_WS_URL, WHATSAPP_ROOT_KEY } = process.env
// Node 20 has none.
globalThis.WebSocket ??= WebSocket

// zapo's defaults name WhatsApp's hosts.
const { connect } = Socket.prototype
Socket.prototype.connect = function (...args) {
  const { host } = Array.isArray(args[0]) ? args[0][0] : args[0]
  if (host !== '127.0.0.1') throw new Error(`${host} is not the sandbox`)
  return connect.apply(this, args)
}

const quiet = () => {}
const logger = { level: 'error', trace: quiet, debug: quiet, info: quiet, warn: quiet, error: quiet }
// The sandbox's media host has a certificate of its own making.
const media = new Agent({ rejectUnauthorized: false })
const open = new Set()

async function answer(client, { stanzaId, chatJid, message }) {
  const text = message?.conversation ?? message?.extendedTextMessage?.text
  if (!text) return
  const response = await fetch(WEBHOOK_URL, {
    method: 'POST',
    headers: { 'content-type': 'application/json' },
    body: JSON.stringify({ message_id: stanzaId, from: chatJid, message: text }),
  })
  const { reply } = await response.json()
  await client.sendMessage(chatJid, reply)
}

function clientFor(number) {
  let credentials = null
  const auth = {
    load: async () => credentials,
    save: async (saved) => {
      credentials = saved
    },
    clear: () => auth.save(null),
  }
  const backends = { own: { stores: { auth: () => auth }, caches: {} } }
  return new WaClient(
    {
      store: createStore({ backends, providers: { auth: 'own' } }),
      sessionId: number,
      chatSocketUrls: [WHATSAPP_WS_URL],
      testHooks: { noiseRootCa: { publicKey: Buffer.from(WHATSAPP_ROOT_KEY, 'hex'), serial: 0 } },
      proxy: { mediaDownload: media, mediaUpload: media },
    },
    logger,
  )
}

answers.qr = (number) =>
  new Promise((resolve) => {
    const client = clientFor(number)
    client.once('auth_qr', ({ qr }) => resolve(qr))
    client.on('message', (event) => answer(client, event).catch(console.error))
    client.connect().then(() => open.add(number), console.error)
  })
answers.synced = (number) => open.has(number)
answers.connected = () => open.size

console.log('ready')
