// What one would write without a gateway: Baileys as its README sets it up, and `fetch` to the webhook. It stores no
// message and syncs nothing to disk. Plain JavaScript, so that no loader is measured with it.
import { readdirSync } from 'node:fs'
import { join } from 'node:path'
import { DisconnectReason, makeWASocket, useMultiFileAuthState, WA_CERT_DETAILS } from '@whiskeysockets/baileys'
import { pino } from 'pino'
import { answers } from './probe.mjs'

const { DATA_DIR, WEBHOOK_URL, WHATSAPP_WS_URL, WHATSAPP_ROOT_KEY } = process.env
WA_CERT_DETAILS.PUBLIC_KEY = Buffer.from(WHATSAPP_ROOT_KEY, 'hex')
// Logging is not held against it: neither Baileys' own nor the sessions that libsignal prints.
const logger = pino({ level: 'silent' })
console.info = () => {}
const open = new Map()
const away = new Set()

async function answer(socket, { key, message }) {
  const text = message?.conversation ?? message?.extendedTextMessage?.text
  if (key.fromMe || !text) return
  const response = await fetch(WEBHOOK_URL, {
    method: 'POST',
    headers: { 'content-type': 'application/json' },
    body: JSON.stringify({ message_id: key.id, from: key.remoteJid, message: text }),
  })
  const { reply } = await response.json()
  if (reply) await socket.sendMessage(key.remoteJid, { text: reply })
}

async function connect(number, onQr) {
  const { state, saveCreds } = await useMultiFileAuthState(join(DATA_DIR, number))
  const socket = makeWASocket({ auth: state, logger, waWebSocketUrl: WHATSAPP_WS_URL })
  let saved
  socket.ev.on('creds.update', () => {
    saved = saveCreds()
  })
  socket.ev.on('connection.update', async ({ connection, lastDisconnect, qr }) => {
    if (qr) onQr?.(qr)
    if (connection === 'open') open.set(number, socket)
    if (connection !== 'close') return
    open.delete(number)
    await saved
    if (away.has(number)) return
    if (lastDisconnect?.error?.output?.statusCode !== DisconnectReason.loggedOut) await connect(number)
  })
  socket.ev.on('messages.upsert', ({ messages }) => {
    for (const message of messages) answer(socket, message).catch(console.error)
  })
}

answers.qr = (number) => new Promise((resolve) => connect(number, resolve))
answers.synced = (number) => open.get(number)?.authState.creds.accountSyncCounter > 0
answers.connected = () => open.size
answers.disconnect = async (number) => {
  away.add(number)
  await open.get(number).end()
}
answers.connect = (number) => {
  away.delete(number)
  return connect(number)
}
answers.send = async (number, to, text) => void (await open.get(number).sendMessage(to, { text }))

console.log('ready')
await Promise.all(readdirSync(DATA_DIR).map((number) => connect(number)))
