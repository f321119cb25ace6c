import { STORIES_JID } from '@whiskeysockets/baileys'
import t from 'tap'
import {
  BUSINESS,
  CUSTOMER,
  linked,
  muteLibsignal,
  sees,
  shown,
  textOf,
  unrefLongTimers,
  until,
} from '../support/plain-baileys.js'
import { expectViolations } from '../support/strict.js'

t.setTimeout(180_000)
muteLibsignal(t)
unrefLongTimers(t)

await t.test('stories', async (t) => {
  const { sandbox, account, customer, client } = await linked(t)

  await t.test("a customer's story reaches the client", async (t) => {
    // Plain Baileys does not know the other tag.
    account.delivery.storyTag = 'message'
    const posted = await client.received(await customer.postStatus(BUSINESS, 'on holiday'))
    t.same([posted.key.remoteJid, textOf(posted)], [STORIES_JID, 'on holiday'])
  })

  await t.test("each of the account's stories reaches its own audience, whose views come back", async (t) => {
    const other = sandbox.phone('447700900101')
    const views = client.collect('message-receipt.update')
    await client.post(STORIES_JID, { text: 'for both' }, { statusJidList: [customer.jid, other.jid] })
    const id = await client.post(STORIES_JID, { text: 'for one' }, { statusJidList: [customer.jid], font: 2 })
    t.equal((await shown(customer, id)).message.extendedTextMessage?.font, 2)
    t.same(
      [customer, other].map(({ stories }) => stories.map(({ text }) => text)),
      [['for both', 'for one'], ['for both']],
    )
    customer.read(BUSINESS, id)
    await until(() => views.flat().some(({ key, receipt }) => key.id === id && receipt.readTimestamp))
  })
})

await t.test('channels', async (t) => {
  const { sandbox, account, customer, client } = await linked(t)
  const acks = client.listen('ack,class:message')

  await t.test("the client's posts reach the followers of its channel, once for each id", async (t) => {
    const { id: jid } = await client.socket.newsletterCreate('Offers', 'Weekly')
    const channel = await until(() => sandbox.channels.find((made) => made.jid === jid))
    channel.follow(CUSTOMER)
    const id = await client.send(jid, 'Half price')
    await client.send(jid, 'Half price', id)
    await client.roundTrip()
    t.match(await shown(customer, id), { chat: jid, text: 'Half price' })
    t.same(
      channel.posts.map((post) => [post.id, post.serverId]),
      [[id, 100]],
    )
    await sees(t, acks, { attrs: { id, server_id: '100' } })
  })

  await t.test('a file that plain Baileys posts is refused, for its upload and its envelope', async (t) => {
    const channel = sandbox.createChannel({ name: 'Prices', owner: BUSINESS })
    channel.follow(CUSTOMER)
    const id = await client.post(channel.jid, { document: Buffer.from('price list'), mimetype: 'text/plain' })
    await sees(t, acks, { attrs: { id, error: '479' } })
    t.same(
      expectViolations(sandbox).map(({ rule }) => rule),
      ['channel-mediatype', 'channel-upload'],
    )
    t.same([channel.posts, customer.inbox.filter((entry) => entry.id === id)], [[], []])
  })

  await t.test("another's channel can be found, followed and reacted to, but not written in", async (t) => {
    const channel = sandbox.createChannel({ name: 'News', owner: CUSTOMER })
    t.match(await client.socket.newsletterMetadata('invite', channel.inviteCode), { id: channel.jid })
    await t.rejects(client.socket.newsletterMetadata('jid', '1@newsletter'), /Not Found/)
    const missed = await channel.post('before')
    await client.socket.newsletterFollow(channel.jid)
    const image = await sandbox.media.putPlain('image', Buffer.from('a photo'), { caption: 'after' })
    const post = await client.received(await channel.post(image))
    t.match(post, {
      key: { remoteJid: channel.jid, server_id: '101' },
      message: { imageMessage: { caption: 'after' } },
    })
    t.notOk(client.messages.some(({ key }) => key.id === missed))
    await until(() => account.pending === 0)

    await client.socket.newsletterReactMessage(channel.jid, '101', '👍')
    t.same(channel.posts[1]?.reactions, { [BUSINESS]: '👍' })
    await sees(t, acks, { attrs: { id: await client.send(channel.jid, 'me too'), error: '403' } })
    await client.socket.newsletterUnfollow(channel.jid)
    t.same([channel.followers, channel.posts.length], [[], 2])
  })
})
