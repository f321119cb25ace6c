import { proto, type WAMessage } from '@whiskeysockets/baileys'
import t from 'tap'
import {
  BUSINESS,
  CUSTOMER,
  linked,
  muteLibsignal,
  sees,
  textOf,
  unpaired,
  unrefLongTimers,
  until,
} from '../support/plain-baileys.js'

t.setTimeout(180_000)
muteLibsignal(t)
unrefLongTimers(t)

const { HistorySyncType } = proto.HistorySync
const LAST_YEAR = Date.UTC(2025, 0, 1)

await t.test('chat actions', async (t) => {
  const { sandbox, account, customer, client } = await linked(t, {
    config: { appStateMacVerification: { patch: true, snapshot: true } },
  })
  const { socket } = client
  await until(() => socket.authState.creds.myAppStateKeyId)

  await t.test("the client's changes show on the phone, whichever JID names the chat", async (t) => {
    const chat = account.chat(CUSTOMER)
    const id = await customer.send(BUSINESS, 'hello')
    const lastMessages = [await client.received(id)]
    await socket.chatModify({ archive: true, lastMessages }, customer.lid)
    await socket.chatModify({ pin: true }, customer.jid)
    await socket.chatModify({ mute: 4_000_000_000_000 }, customer.jid)
    await socket.chatModify({ markRead: false, lastMessages }, customer.jid)
    await socket.star(customer.jid, [{ id }], true)
    t.has(chat, { archived: true, pinned: true, mutedUntil: 4_000_000_000_000, marked: 'unread', deleted: false })
    t.same([...chat.starred], [id])

    await socket.chatModify({ archive: false, lastMessages }, customer.jid)
    await socket.chatModify({ mute: null }, customer.jid)
    await socket.star(customer.jid, [{ id }], false)
    await socket.chatModify({ deleteForMe: { key: { id }, timestamp: 1, deleteMedia: true } }, customer.jid)
    await socket.chatModify({ clear: true, lastMessages }, customer.jid)
    await socket.chatModify({ delete: true, lastMessages }, customer.jid)
    t.has(chat, { archived: false, pinned: true, mutedUntil: null, cleared: true, deleted: true })
    t.same([[...chat.starred], [...chat.deletedMessages]], [[], [id]])
  })

  await t.test("the client's labels show on the phone", async (t) => {
    const chat = account.chat(CUSTOMER)
    await socket.addLabel('', { id: '7', name: 'Paid', color: 3 })
    await socket.addChatLabel(customer.jid, '7')
    await socket.addMessageLabel(customer.jid, 'ABC', '7')
    t.same([...account.labels], [['7', { name: 'Paid', color: 3 }]])
    t.same([[...chat.labels], [...(chat.messageLabels.get('ABC') ?? [])]], [['7'], ['7']])
    await socket.removeChatLabel(customer.jid, '7')
    await socket.addLabel('', { id: '7', deleted: true })
    t.same([chat.labels.size, account.labels.size], [0, 0])
  })

  await t.test("the phone's changes reach the client", async (t) => {
    const other = sandbox.phone('447700900101')
    const chat = account.chat(other.number)
    const id = await account.write(other.number, 'your order is ready')
    await client.received(id)
    const updates = client.collect('chats.update')
    const deletedMessages = client.collect('messages.delete')
    const deletedChats = client.collect('chats.delete')
    await chat.archive()
    await sees(t, updates, { id: other.lid, archived: true })
    await chat.mute(-1)
    await sees(t, updates, { id: other.lid, muteEndTime: -1 })
    await chat.markRead(false)
    await sees(t, updates, { id: other.lid, unreadCount: -1 })
    await chat.star(id)
    await sees(t, client.updates, { key: { id, fromMe: true }, update: { starred: true } })
    await chat.deleteMessage(id)
    await sees(t, deletedMessages, { keys: [{ id }] })
    chat.addressing = 'pn'
    await chat.pin()
    await until(() => updates.flat().some((update) => update.id === other.jid && update.pinned))
    await chat.delete()
    await sees(t, [{ deletedChats }], { deletedChats: [[other.jid]] })
    t.has(chat, { archived: true, pinned: true, mutedUntil: -1, deleted: true })
  })

  await t.test("the phone's labels and contacts reach the client", async (t) => {
    const { jid } = sandbox.createGroup({ subject: 'Regulars', members: [CUSTOMER, BUSINESS] })
    const edits = client.collect('labels.edit')
    const links = client.collect('labels.association')
    const contacts = client.collect('contacts.upsert')
    await account.setLabel('8', { name: 'Urgent', color: 1 })
    await account.chat(jid).label('8')
    await account.chat(jid).labelMessage('ABC', '8')
    await sees(t, edits, { id: '8', name: 'Urgent' })
    await sees(t, links, { type: 'add', association: { type: 'label_jid', chatId: jid, labelId: '8' } })
    await sees(t, links, { type: 'add', association: { messageId: 'ABC', labelId: '8' } })
    await account.deleteLabel('8')
    await sees(t, edits, { id: '8', deleted: true })
    await account.saveContact(CUSTOMER, 'Ada')
    await sees(t, contacts, { id: customer.jid, name: 'Ada' })
    await account.removeContact(CUSTOMER)
    await sees(t, contacts, { id: customer.jid, name: undefined })
    t.equal(account.savedContacts.size, 0)
  })
})

await t.test('history', async (t) => {
  const { sandbox, account, customer, client } = await unpaired(t)
  const group = sandbox.createGroup({ subject: 'Regulars', members: [CUSTOMER, BUSINESS] })
  customer.name = 'Ada'
  const said = ['one', 'two', 'three', 'four', 'five'].map((content, index) => ({
    content,
    timestamp: LAST_YEAR + index * 60_000,
    from: index % 2 ? BUSINESS : CUSTOMER,
  }))
  const ids = account.history.add(CUSTOMER, said)
  account.history.add(group.jid, [{ content: 'hello all', timestamp: LAST_YEAR }])
  account.history.initialDepth = 2
  await account.scanQr(await client.showQr())
  await client.closed()
  await client.connect()
  const sets = client.collect('messaging-history.set')
  const synced = (): WAMessage[] => sets.flatMap(({ messages }) => messages)

  await t.test("a new client gets each chat's newest messages, with names and numbers", async (t) => {
    await until(() => sets.some(({ contacts }) => contacts.some(({ notify }) => notify === 'Ada')))
    t.same(synced().map(textOf), ['five', 'four', 'hello all'])
    t.match(synced(), [
      { key: { remoteJid: customer.lid, fromMe: false, id: ids[4] } },
      { key: { fromMe: true } },
      { key: { remoteJid: group.jid }, participant: customer.lid },
    ])
    t.match(sets[0]?.chats, [{ id: customer.lid, pnJid: customer.jid }, { name: 'Regulars' }])
    t.same(client.messages, [])
  })

  await t.test('the phone answers a request with the messages before the one named', async (t) => {
    sets.length = 0
    const oldest = { remoteJid: customer.lid, fromMe: true, id: ids[3] }
    const requestId = await client.socket.fetchMessageHistory(2, oldest, LAST_YEAR + 180_000)
    await sees(t, sets, { syncType: HistorySyncType.ON_DEMAND, peerDataRequestSessionId: requestId })
    t.same(synced().map(textOf), ['three', 'two'])
    t.same(account.history.requests, [{ chat: CUSTOMER, count: 2, beforeId: ids[3] }])
  })

  await t.test('a phone that is off answers nothing, and can push the rest later', async (t) => {
    sets.length = 0
    account.history.answersRequests = false
    await client.socket.fetchMessageHistory(2, { remoteJid: customer.jid, id: ids[1] }, LAST_YEAR + 60_000)
    await until(() => account.history.requests.length === 2)
    account.history.push()
    await until(() => synced().some((message) => textOf(message) === 'one'))
    t.same(
      sets.map(({ syncType, progress }) => [syncType, progress]),
      [[HistorySyncType.RECENT, 100]],
    )
  })
})
