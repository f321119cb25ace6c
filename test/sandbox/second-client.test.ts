import { Agent } from 'node:https'
import { Socket } from 'node:net'
import t from 'tap'
import { WebSocket } from 'ws'
import { createStore, WaClient } from 'zapo-js'
import { startStrictSandbox } from '../support/strict.js'
import { until } from '../support/wait.js'

t.setTimeout(120_000)
t.teardown(() => void setTimeout(() => process.exit(), 200).unref())

// zapo wants a global WebSocket, which Node 20 lacks.
globalThis.WebSocket = WebSocket

/** zapo's defaults name WhatsApp's hosts, so every connection that does not go to loopback is refused and listed. */
function keepToLoopback(t) {
  const strays = []
  const { connect } = Socket.prototype
  t.capture(Socket.prototype, 'connect', function (...args) {
    const { host } = Array.isArray(args[0]) ? args[0][0] : args[0]
    if (host === '127.0.0.1') return connect.apply(this, args)
    strays.push(host)
    throw new Error(`${host} is not the sandbox`)
  })
  return strays
}

function zapoClient(sandbox, complaints) {
  let credentials = null
  const auth = {
    load: async () => credentials,
    save: async (saved) => {
      credentials = saved
    },
    clear: () => auth.save(null),
  }
  const store = createStore({
    backends: { own: { stores: { auth: () => auth }, caches: {} } },
    providers: { auth: 'own' },
  })
  const quiet = () => {}
  const complain = (message, context) => complaints.push(`${message} ${JSON.stringify(context)}`)
  // The sandbox's media host has a certificate of its own making.
  const media = new Agent({ rejectUnauthorized: false })
  return new WaClient(
    {
      store,
      sessionId: 'second-client',
      chatSocketUrls: [sandbox.env.WHATSAPP_WS_URL],
      testHooks: { noiseRootCa: { publicKey: Buffer.from(sandbox.env.WHATSAPP_ROOT_KEY, 'hex'), serial: 0 } },
      proxy: { mediaDownload: media, mediaUpload: media },
    },
    { level: 'warn', trace: quiet, debug: quiet, info: quiet, warn: complain, error: complain },
  )
}

await t.test('zapo, which shares no code with Baileys, pairs, chats, reconnects and logs out', async (t) => {
  const strays = keepToLoopback(t)
  const sandbox = await startStrictSandbox(t)
  const account = sandbox.account('447700900100')
  const [ada, ben] = [sandbox.phone('447700900101'), sandbox.phone('447700900102')]
  const complaints = []
  const client = zapoClient(sandbox, complaints)
  t.teardown(() => client.disconnect())
  const heard = []
  client.on('message', ({ message, chatJid }) => {
    const text = message?.conversation ?? message?.extendedTextMessage?.text
    if (text) heard.push({ text, chatJid })
  })
  const hears = (text) => until(() => heard.find((each) => each.text === text))
  const reads = (phone, text) => until(() => phone.inbox.find((each) => each.text === text))
  const asked = (tag) => account.stanzas.filter(({ content }) => content?.some?.((child) => child.tag === tag))

  const qr = new Promise((resolve) => client.once('auth_qr', (event) => resolve(event.qr)))
  const connecting = client.connect()
  await account.scanQr(await qr)
  await connecting
  await until(() => account.online && asked('skey').length)

  await ada.send(account.number, 'Are you open?')
  await client.sendMessage((await hears('Are you open?')).chatJid, 'Until six')
  await reads(ada, 'Until six')
  // Not a member of the group below: zapo 0.3.0 does not carry a session over from a number to its LID.
  const stranger = sandbox.phone('447700900103')
  await client.sendMessage(stranger.jid, 'Your order is ready')
  await reads(stranger, 'Your order is ready')

  await until(() => !account.pending)
  await client.disconnect()
  await until(() => !account.online)
  const waiting = Array.from({ length: 12 }, (_, at) => `While you were away ${at}`)
  for (const text of waiting) await ada.send(account.number, text)
  await client.connect()
  await Promise.all(waiting.map(hears))
  t.equal(account.logins, 2)
  t.ok(account.routingSeen, 'it sends the routing hint back')

  const group = sandbox.createGroup({ subject: 'Regulars', members: [account.number, ada.number, ben.number] })
  await ben.send(group.jid, 'Hello all')
  t.equal((await hears('Hello all')).chatJid, group.jid)
  await client.sendMessage(group.jid, 'Welcome')
  await Promise.all([reads(ada, 'Welcome'), reads(ben, 'Welcome')])

  const keepAlive = await client.query({ tag: 'iq', attrs: { to: 's.whatsapp.net', type: 'get', xmlns: 'w:p' } })
  t.equal(keepAlive.attrs.type, 'result')
  await until(() => !account.pending)
  t.equal(heard.length, waiting.length + 2, 'each message is heard once')
  t.ok(asked('digest').length, 'it has compared its keys with the digest')
  t.equal(asked('skey').length, 1, 'and found no cause to upload them again')

  // A server with a new key, for which the short handshake falls back to the full one.
  await client.disconnect()
  sandbox.forgeCertificate(null)
  await client.connect()
  await until(() => account.logins === 3 && account.online)
  t.notMatch(complaints.join('\n'), /digest|handshake failed|failed to decrypt/)

  // The stream ends right behind the answer, and zapo may act on that first.
  await client.logout().catch((error) => t.equal(error.message, 'client disconnected'))
  await until(() => !account.linked)
  t.same(sandbox.violations, [])
  t.same(strays, [])
})
