import { randomBytes } from 'node:crypto'
import { once } from 'node:events'
import { type BinaryNode, buildAckStanza } from '@whiskeysockets/baileys'
import t from 'tap'
import { WebSocket } from 'ws'
import { startSandbox } from '../../src/sandbox/index.js'
import { BUSINESS, linked, muteLibsignal, textOf, unpaired, unrefLongTimers, until } from '../support/plain-baileys.js'

t.setTimeout(180_000)
muteLibsignal(t)
unrefLongTimers(t)

await t.test('pairing', async (t) => {
  await t.test('a typed code links the client, and a wrong one does not', async (t) => {
    const { account, client } = await unpaired(t)
    await t.rejects(account.typeCode('AAAA-AAAA'), { code: 'no_pairing' })
    await client.showQr()
    const code = await client.socket.requestPairingCode(BUSINESS)
    await t.rejects(account.typeCode('AAAA-AAAA'), { code: 'invalid_code' })
    t.equal(account.linked, false)

    await account.typeCode(`${code.slice(0, 4)}-${code.slice(4)}`.toLowerCase())
    t.equal(await client.closed(), 515)
    await client.logIn()
    t.match(account, { linked: true, online: true, logins: 1, browser: { os: 'Mac OS', platform: 'CHROME' } })
  })

  await t.test('a refused request leaves a code that links nothing', async (t) => {
    const { sandbox, account, client } = await unpaired(t)
    sandbox.refusePairingCodes(1)
    await client.showQr()
    const errors = client.listen('iq,type:error')
    const code = await client.socket.requestPairingCode(BUSINESS)
    await t.rejects(account.typeCode(code), { code: 'no_pairing' })
    t.match(errors, [{ content: [{ attrs: { code: '400' } }] }])
  })

  await t.test('after a refresh only a QR with a new secret links', async (t) => {
    const { sandbox, account, client } = await unpaired(t)
    const stale = await client.showQr()
    const requests = client.listen('notification,type:companion_reg_refresh')
    sandbox.refreshPairing()
    await t.rejects(account.scanQr(stale), /old one/)

    const { creds } = client.socket.authState
    const secret = randomBytes(32).toString('base64')
    const fresh = stale.replace(creds.advSecretKey, secret)
    creds.advSecretKey = secret
    await client.socket.sendNode(buildAckStanza(await until(() => requests[0])))
    await t.rejects(account.scanQr(stale), /old one/)
    await account.scanQr(fresh)
    t.equal(account.linked, true)
  })

  await t.test('a passkey request, a stale version and a dead QR each stop a pairing', async (t) => {
    const { sandbox, account, client } = await unpaired(t, { config: { version: [2, 3000, 1] } })
    const qr = await client.showQr()
    const requests = client.listen('notification,type:passkey_prologue_request')
    sandbox.requirePasskey()
    await until(() => requests.length)
    await t.rejects(account.scanQr(qr), /passkey/)
    await client.disconnect()
    await t.rejects(account.scanQr(qr), { code: 'no_pairing' })

    sandbox.refuseVersion(([, , build]) => build < 2)
    await client.connect()
    t.equal(await client.closed(), 405)
    t.same(sandbox.versionsSeen.at(-1), [2, 3000, 1])
    t.equal(sandbox.connections, 2)
  })

  await t.test('an unlinked client gets 401 for good, and a new one starts afresh', async (t) => {
    const { account, customer, client, newClient } = await linked(t)
    await client.received(await customer.send(BUSINESS, 'before'))
    account.unlink()
    t.equal(await client.closed(), 401)
    await t.rejects(client.logIn(), /401/)

    const next = newClient()
    await next.link(account)
    t.equal(textOf(await next.received(await customer.send(BUSINESS, 'after'))), 'after')
    await next.socket.logout()
    await until(() => !account.linked)
  })
})

await t.test('connection faults', async (t) => {
  const folder = t.testdir()
  const { sandbox, account, client, newClient } = await linked(t, { folder })

  await t.test('a drop and each stream error close the socket with their code', async (t) => {
    account.drop()
    t.equal(await client.closed(), 428)
    for (const code of [500, 503, 440, 401]) {
      await client.logIn()
      account.streamError(code)
      t.equal(await client.closed(), code)
    }
    t.match(account, { online: false, linked: true, openSockets: 0 })
  })

  await t.test('logins are refused as often as asked', async (t) => {
    account.refuseLogins(503, 1)
    await t.rejects(client.logIn(), /503/)
    await client.logIn()
    t.equal(account.attemptTimes.length, account.logins + 1)
  })

  await t.test('a second login replaces the first', async (t) => {
    const rival = newClient({ folder })
    await rival.logIn()
    t.equal(await client.closed(), 440)
    t.equal(account.openSockets, 1)
    await rival.disconnect()
    await client.logIn()
  })

  await t.test('an unknown iq gets an error and a stalled one gets nothing', async (t) => {
    const iq = (xmlns: string): BinaryNode => ({
      tag: 'iq',
      attrs: { to: '@s.whatsapp.net', type: 'get', xmlns },
      content: [{ tag: 'ping', attrs: {} }],
    })
    await t.rejects(client.socket.query(iq('w:unheard-of')), /feature-not-implemented/)
    const answers = client.listen('iq,id:stalled')
    account.stall(({ attrs }) => attrs.id === 'stalled')
    await client.socket.sendNode({ ...iq('w:p'), attrs: { ...iq('w:p').attrs, id: 'stalled' } })
    await client.socket.query(iq('w:p'))
    t.same(answers, [])
  })

  await t.test('a request for pre-keys brings an upload, and with it a typeless presence', async (t) => {
    const before = account.stanzas.length
    account.presences.length = 0
    account.requestPreKeys()
    await until(() => account.stanzas.slice(before).some(({ attrs }) => attrs.xmlns === 'encrypt'))
    t.ok(account.presences.some(({ type }) => type === undefined))
  })

  await t.test('a ping reaches the client', async (t) => {
    const pings = client.listen('iq,xmlns:urn:xmpp:ping')
    account.ping()
    t.equal((await until(() => pings[0])).attrs.type, 'get')
  })

  await t.test('a socket that speaks nonsense is cut and harms no other', async (t) => {
    const socket = new WebSocket(sandbox.env.WHATSAPP_WS_URL)
    await once(socket, 'open')
    socket.send('hello there')
    const [[error]] = await Promise.all([once(sandbox, 'clientError'), once(socket, 'close')])
    t.match(error, { message: 'Not a WhatsApp client' })
    t.equal(account.online, true)
  })
})

await t.test('a port that is taken fails the start with its reason', async (t) => {
  const { sandbox } = await unpaired(t)
  await t.rejects(startSandbox({ port: Number(new URL(sandbox.url).port) }), { code: 'EADDRINUSE' })
})
