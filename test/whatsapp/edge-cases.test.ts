import { hkdfSync, randomBytes } from 'node:crypto'
import { deflateSync } from 'node:zlib'
import { aesEncryptGCM, getBinaryNodeChild, proto, sha256 } from '@whiskeysockets/baileys'
import t from 'tap'
import { sendToOwnDevice } from '../../src/sandbox/protocol/messages/peer-messages.js'
import { iqResult, node, seconds } from '../../src/sandbox/protocol/stanza.js'
import { ok } from '../support/client.js'
import { startShop } from '../support/sent-kinds.js'
import { until } from '../support/world.js'

const { world, sandbox, shop, customer, sent, heard, stored, refusal } = await startShop(t)
const { account } = shop
const { Type } = proto.Message.ProtocolMessage
const yesterday = Date.now() - 86_400_000
const keyOf = (id, fromMe = false) => ({ remoteJid: customer.jid, fromMe, id })
const past = (key, message, more = {}) => ({ key, message, messageTimestamp: seconds(yesterday), ...more })
const details = async (id) => (await until(() => stored(id), `${id} to be stored`)).details

const chatOf = (id, messages, more = {}) => ({ id, messages: messages.map((message) => ({ message })), ...more })

/** Has the account's phone hand over messages of the customer's chat, with fields that `history.add` does not fill. */
const handOver = (...messages) => handOverChunk({ conversations: [chatOf(customer.jid, messages)] })

function handOverChunk(chunk) {
  const sync = proto.HistorySync.encode({ syncType: proto.HistorySync.HistorySyncType.RECENT, ...chunk })
  sendToOwnDevice(account.device, {
    type: Type.HISTORY_SYNC_NOTIFICATION,
    historySyncNotification: {
      syncType: proto.Message.HistorySyncType.RECENT,
      initialHistBootstrapInlinePayload: deflateSync(sync.finish()),
    },
  })
}

/** Has the account's phone answer a request for messages with these encoded ones, and gives the answer's id. */
const resend = (...encoded) =>
  sendToOwnDevice(account.device, {
    type: Type.PEER_DATA_OPERATION_REQUEST_RESPONSE_MESSAGE,
    peerDataOperationRequestResponseMessage: {
      peerDataOperationRequestType: proto.Message.PeerDataOperationRequestType.PLACEHOLDER_MESSAGE_RESEND,
      peerDataOperationResult: encoded.map((webMessageInfoBytes) => ({
        placeholderMessageResendResponse: { webMessageInfoBytes },
      })),
    },
  })

/** A reaction as communities send it: encrypted a second time, under the secret of its target. */
function sealedReaction(key, author, secret, text) {
  const cipherKey = hkdfSync('sha256', secret, '', `${key.id}${author}${customer.lid}Enc Reaction`, 32)
  const encIv = randomBytes(12)
  const plaintext = proto.Message.ReactionMessage.encode({ text, senderTimestampMs: Date.now() }).finish()
  const encPayload = aesEncryptGCM(plaintext, Buffer.from(cipherKey), encIv, Buffer.alloc(0))
  return { encReactionMessage: { targetMessageKey: key, encIv, encPayload } }
}

await heard('Hello')

await t.test('the reactions, votes and answers that history files under a message are kept', async (t) => {
  const poll = { name: 'When?', options: [{ optionName: 'Monday' }, { optionName: 'Friday' }] }
  const vote = { selectedOptions: [sha256(Buffer.from('Friday'))] }
  const response = proto.Message.EventResponseMessage.EventResponseType.MAYBE
  const at = yesterday + 1000
  handOver(
    past(
      keyOf('OLDTEXT', true),
      { conversation: 'It is ready' },
      { reactions: [{ key: keyOf('OLDREACTION'), text: '🎉', senderTimestampMs: at }, { text: 'by nobody' }] },
    ),
    past(
      keyOf('OLDPOLL', true),
      { pollCreationMessage: poll },
      { pollUpdates: [{ pollUpdateMessageKey: keyOf('OLDVOTE'), vote, senderTimestampMs: at }] },
    ),
    past(
      keyOf('OLDEVENT', true),
      { eventMessage: { name: 'Opening', startTime: seconds() } },
      { eventResponses: [{ eventResponseMessageKey: keyOf('OLDANSWER'), eventResponseMessage: { response } }] },
    ),
  )
  t.has(await details('OLDANSWER'), { targetId: 'OLDEVENT', answer: 'maybe' })
  t.has(await details('OLDVOTE'), { targetId: 'OLDPOLL', votes: ['Friday'] })
  t.has(await details('OLDREACTION'), { targetId: 'OLDTEXT' })
  t.has(await stored('OLDREACTION'), { text: '🎉', from: customer.number, timestamp: new Date(at).toISOString() })
  t.has((await stored('OLDTEXT')).reactions, [{ emoji: '🎉' }])
})

await t.test('a chunk that is read in pieces keeps every message, and each way of naming a chat', async (t) => {
  const people = Array.from({ length: 30 }, (_, at) => sandbox.phone(`4477009008${10 + at}`))
  const [listed, receipted] = [sandbox.phone('447700900850'), sandbox.phone('447700900851')]
  const text = ({ lid }, id, more = {}) =>
    past({ remoteJid: lid, fromMe: 'userReceipt' in more, id }, { conversation: id }, more)
  const long = Array.from({ length: 260 }, (_, at) => text(receipted, `LONG${at}`))
  const notice = past({ remoteJid: receipted.lid, id: 'NOTICE' }, undefined, {
    messageStubType: proto.WebMessageInfo.StubType.BIZ_PRIVACY_MODE_TO_BSP,
    messageStubParameters: ['Example Bakery'],
  })
  handOverChunk({
    conversations: [
      ...people.map((each) => chatOf(each.lid, [text(each, `OF${each.number}`)], { pnJid: each.jid })),
      chatOf(listed.lid, [text(listed, 'LISTED')]),
      chatOf(receipted.lid, [...long, notice, text(receipted, 'LAST', { userReceipt: [{ userJid: receipted.jid }] })]),
    ],
    phoneNumberToLidMappings: [{ lidJid: listed.lid, pnJid: listed.jid }],
  })
  await until(() => stored('LAST'))
  for (const { number } of [people[0], people[29]]) t.has(await stored(`OF${number}`), { from: number })
  t.has(await stored('LISTED'), { from: listed.number })
  for (const at of [0, 249, 250, 259]) t.has(await stored(`LONG${at}`), { from: receipted.number })
  t.match(JSON.stringify(await ok(shop.get(`/contacts/${receipted.number}`))), 'Example Bakery')
})

await t.test('a sealed reaction opens, under a secret that came with its target or beside it in history', async (t) => {
  const messageSecret = randomBytes(32)
  const live = await heard({ conversation: 'New', messageContextInfo: { messageSecret } })
  handOver(past(keyOf('OLDSECRET'), { conversation: 'Old' }, { messageSecret }))
  await until(() => stored('OLDSECRET'))
  for (const id of [live, 'OLDSECRET']) {
    const key = { remoteJid: account.lid, fromMe: true, id }
    const reaction = await heard(sealedReaction(key, customer.lid, messageSecret, '❤️'))
    t.has(await stored(reaction), { type: 'reaction', text: '❤️', details: { targetId: id } })
    t.has((await stored(id)).reactions, [{ emoji: '❤️' }])
  }
})

await t.test('several messages that the phone resends in one answer each reach the webhook', async (t) => {
  const texts = ['First of two', 'Second of two']
  const info = (conversation, index) => ({
    ...past(keyOf(`RESENT${index}`), { conversation }),
    messageTimestamp: seconds(),
  })
  resend(...texts.map((text, index) => proto.WebMessageInfo.encode(info(text, index)).finish()))
  await shop.hook.waitFor(texts[1])
  t.same(
    shop.hook.bodies.slice(-2).map(({ message }) => message),
    texts,
  )
})

await t.test('content that cannot be decoded leaves a placeholder, and holds nothing up', async (t) => {
  const { logins } = account
  const id = resend(Buffer.from([0x0a, 0x7f, 0x01]))
  t.has(await details(id), { missing: 'undecryptable' })
  await heard('Still here')
  t.equal(account.logins, logins)
})

await t.test('a message whose content never came can be quoted', async (t) => {
  const quotedId = await customer.send(shop.phone, 'Once only', { viewOnceUnavailable: true })
  await until(() => stored(quotedId))
  const { message } = await sent({ message: 'Please send that again', quotedId })
  t.has(message.extendedTextMessage.contextInfo, { stanzaId: quotedId, participant: customer.lid })
  t.ok(message.extendedTextMessage.contextInfo.quotedMessage.extendedTextMessage)
})

await t.test('a refusal inside an answer that looks like success is reported', async (t) => {
  const group = sandbox.createGroup({
    subject: 'Regulars',
    members: [shop.phone, customer.number],
    admins: [shop.phone],
  })
  const path = `/chats/${customer.number}/pin`
  await until(async () => (await shop.put(path, { pinned: false })).status === 200, 'the app-state key')
  t.teardown(() => account.stall(null))
  account.stall((iq) => {
    const collection = getBinaryNodeChild(getBinaryNodeChild(iq, 'sync'), 'collection')
    const patchRefused = node('collection', { type: 'error' }, [node('error', { code: 400 })])
    if (getBinaryNodeChild(collection, 'patch')) account.inject(iqResult(iq, [node('sync', {}, [patchRefused])]))
    else if (getBinaryNodeChild(iq, 'invite')) account.inject(iqResult(iq))
    else return false
    return true
  })
  t.match(await refusal(shop.put(path, { pinned: true })), /^400 whatsapp_refused: .*the change was not taken/)
  t.has(await ok(shop.get(`/chats/${customer.number}`)), { chat: { pinned: false } })
  t.match(await refusal(shop.get(`/groups/${group.jid}/invite`)), /^503 whatsapp_unavailable: .*no invite code/)
})

await t.test('an account with no name can still be shown as online and as offline', async (t) => {
  const phone = world.number()
  sandbox.phone(phone).name = ''
  const nameless = await world.link({ phone })
  const last = () => nameless.account.stanzas.findLast(({ tag }) => tag === 'presence')?.attrs
  for (const type of ['unavailable', 'available', 'unavailable']) {
    await ok(nameless.post('/presence', { type }))
    await until(() => last()?.type === type, `the presence to be ${type}`)
    t.same(last(), { type })
  }
})
