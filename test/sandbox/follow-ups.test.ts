import { aesDecryptGCM, decryptPollVote, hmacSign, proto, sha256, WAMessageStubType } from '@whiskeysockets/baileys'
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

const NOTHING = Buffer.alloc(0)

await t.test('messages that refer to another', async (t) => {
  const { sandbox, account, customer, client } = await linked(t)
  const group = sandbox.createGroup({ subject: 'Regulars', members: [CUSTOMER, BUSINESS] })
  const contentOf = async (id: Promise<string>): Promise<proto.IMessage> =>
    (await client.received(await id)).message ?? {}
  const delivered = async (id: Promise<string>): Promise<string> => (await shown(customer, await id)).id

  await t.test('a reaction and a quote name the right message, in a direct chat and in a group', async (t) => {
    const reactions = client.collect('messages.reaction')
    for (const [jid, chat] of [
      [customer.lid, BUSINESS],
      [group.jid, group.jid],
    ] as const) {
      const id = await delivered(client.post(jid, { text: 'We open at nine' }))
      await customer.react(chat, id, '👍')
      await sees(t, reactions, { key: { id, fromMe: true, remoteJid: jid }, reaction: { text: '👍' } })
      const { extendedTextMessage } = await contentOf(customer.reply(chat, id, 'Thanks'))
      t.match(extendedTextMessage?.contextInfo, { stanzaId: id, participant: account.lid })
      t.equal(textOf({ message: extendedTextMessage?.contextInfo?.quotedMessage }), 'We open at nine')
    }
    await t.rejects(customer.react(BUSINESS, 'NOSUCHID', '👍'), { code: 'unknown_message' })
  })

  await t.test("a reaction on the account's own phone reaches the client as its own", async (t) => {
    const id = await customer.send(BUSINESS, 'Lovely bread')
    const reaction = await client.received(await account.phone.react(CUSTOMER, id, '❤️'))
    t.match(reaction, { key: { fromMe: true }, message: { reactionMessage: { key: { id, fromMe: false } } } })
  })

  await t.test('an edit and a revoke change the message', async (t) => {
    const id = await customer.send(BUSINESS, 'at 5')
    await client.received(id)
    const stanzas = client.listen('message')
    await customer.edit(BUSINESS, id, 'at 6')
    await sees(t, client.updates, {
      key: { id },
      update: { message: { editedMessage: { message: { conversation: 'at 6' } } } },
    })
    await customer.revoke(BUSINESS, id)
    await sees(t, client.updates, { key: { id }, update: { messageStubType: WAMessageStubType.REVOKE } })
    await customer.revoke(group.jid, await delivered(client.post(group.jid, { text: 'off topic' })))
    await until(() => stanzas.length === 3)
    t.same(
      stanzas.map(({ attrs }) => attrs.edit),
      ['1', '7', '8'],
    )
  })

  await t.test("an encrypted edit opens with the original's secret", async (t) => {
    const bare = await customer.send(BUSINESS, 'no secret')
    await t.rejects(customer.edit(BUSINESS, bare, 'x', { encrypted: true }), { code: 'no_secret' })
    const id = await customer.send(BUSINESS, 'at 5', { withSecret: true })
    const secret = (await client.received(id)).message?.messageContextInfo?.messageSecret ?? NOTHING
    const { secretEncryptedMessage: edit } = await contentOf(customer.edit(BUSINESS, id, 'at 6', { encrypted: true }))
    const label = Buffer.from(`${id}${customer.lid}${customer.lid}Message Edit\x01`)
    const key = hmacSign(label, hmacSign(secret, Buffer.alloc(32)))
    const opened = aesDecryptGCM(edit?.encPayload ?? NOTHING, key, edit?.encIv ?? NOTHING, NOTHING)
    t.equal(edit?.targetMessageKey?.id, id)
    t.equal(proto.Message.decode(opened).protocolMessage?.editedMessage?.conversation, 'at 6')
  })

  await t.test('a vote opens under LIDs or under numbers, as asked', async (t) => {
    const pollMsgId = await delivered(client.post(group.jid, { poll: { name: 'Day?', values: ['Mon', 'Tue'] } }))
    const pollEncKey = client.sent.get(pollMsgId)?.messageContextInfo?.messageSecret ?? NOTHING
    const names = [
      ['lid', account.lid, customer.lid],
      ['pn', account.phone.jid, customer.jid],
    ] as const
    for (const [keyedBy, pollCreatorJid, voterJid] of names) {
      const { pollUpdateMessage } = await contentOf(customer.vote(group.jid, pollMsgId, ['Tue'], { keyedBy }))
      const vote = decryptPollVote(pollUpdateMessage?.vote ?? {}, { pollMsgId, pollEncKey, pollCreatorJid, voterJid })
      t.same(vote.selectedOptions, [sha256(Buffer.from('Tue'))])
    }
    await t.rejects(customer.vote(group.jid, pollMsgId, ['Sun']), /Mon, Tue/)
  })

  await t.test("a customer's poll comes with a secret", async (t) => {
    const poll = { pollCreationMessageV3: { name: 'Day?', options: [{ optionName: 'Mon' }] } }
    t.equal((await contentOf(customer.send(BUSINESS, poll))).messageContextInfo?.messageSecret?.length, 32)
  })

  await t.test('Baileys decrypts an answer to an event that is keyed by numbers', async (t) => {
    const id = await delivered(client.post(customer.jid, { event: { name: 'Tasting', startDate: new Date() } }))
    await customer.respond(BUSINESS, id, 'maybe', { addressing: 'lid', keyedBy: 'pn', guests: 2 })
    const response = { response: proto.Message.EventResponseMessage.EventResponseType.MAYBE, extraGuestCount: 2 }
    await sees(t, client.updates, { key: { id }, update: { eventResponses: [{ response }] } })
  })

  await t.test('a tap answers in the form that goes with the message', async (t) => {
    const tap = async (message: proto.IMessage): Promise<proto.IMessage> =>
      contentOf(customer.tap(BUSINESS, await delivered(client.socket.relayMessage(customer.jid, message, {})), 'b'))
    const flow = (name: string, params: object): proto.Message.IInteractiveMessage => ({
      nativeFlowMessage: { buttons: [{ name, buttonParamsJson: JSON.stringify(params) }] },
    })
    const cards = ['a', 'b'].map((id) => flow('quick_reply', { id, display_text: 'Buy' }))
    t.match(await tap({ interactiveMessage: { carouselMessage: { cards } } }), {
      templateButtonReplyMessage: { selectedId: 'b', selectedDisplayText: 'Buy', selectedCarouselCardIndex: 1 },
    })
    t.match(
      await tap({ interactiveMessage: flow('single_select', { sections: [{ rows: [{ id: 'b', title: 'B' }] }] }) }),
      {
        interactiveResponseMessage: { body: { text: 'B' }, nativeFlowResponseMessage: { paramsJson: /"id":"b"/ } },
      },
    )
    t.match(await tap({ listMessage: { sections: [{ rows: [{ rowId: 'a' }, { rowId: 'b', title: 'B' }] }] } }), {
      listResponseMessage: { title: 'B', singleSelectReply: { selectedRowId: 'b' } },
    })
    t.match(await tap({ buttonsMessage: { buttons: [{ buttonId: 'b' }] } }), {
      buttonsResponseMessage: { selectedButtonId: 'b' },
    })
    t.same(
      expectViolations(sandbox).map(({ rule }) => rule),
      ['biz', 'message-type', 'mediatype', 'biz', 'biz'],
      'plain Baileys sends menus without their node, and a list with the wrong type and no mediatype',
    )
  })
})
