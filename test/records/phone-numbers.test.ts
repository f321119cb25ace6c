import t from 'tap'
import { parsePhone } from '../../src/platform/base/phone.js'
import { ok } from '../support/client.js'
import { startWorld, until } from '../support/world.js'

const world = await startWorld(t)
const { sandbox } = world
const shop = await world.link()

// No range is reserved for examples in these countries, so their subscriber numbers are mostly zeros.
const IVORIAN = '22507000000'
const inScript = (zero, number) => number.replace(/\d/g, (digit) => String.fromCodePoint(zero + Number(digit)))

await t.test('a number is read as people type it, in any script', async (t) => {
  const number = '447700900123'
  for (const typed of [
    ...[0x660, 0x6f0, 0x966, 0x9e6, 0xe50, 0x1040, 0xff10].map((zero) => inScript(zero, '\u200f+44 7700 900123')),
    '+44 (0)7700 900123',
    '+44 07700 900123',
    '0044\u22127700\u2212900123',
    "'+447700900123",
    'https://wa.me/447700900123',
    '447700900123.0',
    '447700900123:7@s.whatsapp.net',
    447700900123,
  ]) {
    t.equal(parsePhone(typed, 'to'), number, String(typed))
  }
})

await t.test('numbers from before a renumbering are kept as they are', async (t) => {
  for (const number of [IVORIAN, '22997000000', '23799000000', '9745000000', '5215500000000', '551180000000']) {
    const forms = [number, `+${number}`, `00${number}`, `${number}@c.us`, `${number}@s.whatsapp.net`]
    t.same([...new Set(forms.map((typed) => parsePhone(typed, 'to')))], [number])
  }
  t.equal(parsePhone('99900@s.whatsapp.net', 'to'), '99900', 'and any JID that WhatsApp gives')
})

await t.test('a national number is refused on every route, before WhatsApp is asked', async (t) => {
  const asked = sandbox.lookups.length
  for (const phone of ['07700 900123', '7700900123', '4155550123', '4155550123@c.us', '47900000000', '٠٧٧٠٠٩٠٠١٢٣']) {
    for (const answer of [
      await shop.send(phone, 'Hi'),
      await shop.post('/handoff', { phone, active: true }),
      await shop.post('/opt-outs', { phone }),
      await shop.delete(`/contacts/${phone}/data`),
      await world.api.post('/api/onboard', { phone }),
    ]) {
      t.match(answer, { status: 400, body: { code: 'invalid_phone', error: /country code/ } }, phone)
    }
  }
  t.equal(sandbox.lookups.length, asked)
})

await t.test('the number that a webhook gave is taken back', async (t) => {
  const customer = sandbox.phone(IVORIAN)
  await customer.send(shop.phone, 'Bonjour')
  const { from_phone: phone, chat_jid: jid } = await shop.hook.waitFor('Bonjour')
  for (const to of [phone, jid, inScript(0x660, phone)]) await ok(shop.send(to, 'Bienvenue'))
  await until(() => customer.inbox.length === 3)
  t.equal((await ok(shop.get(`/messages?chat=${phone}`))).count, 4)
  t.match(await ok(shop.get(`/chats/${phone}`)), { chat: { jid } })
  t.match(await ok(shop.get(`/chats?q=${inScript(0x660, '22507')}`)), { chats: [{ jid }] })
  t.match(await ok(shop.post('/handoff', { phone, active: true })), { jid })
  t.match(await ok(shop.post('/numbers/check', { numbers: [phone] })), { results: [{ jid, exists: true }] })
  await ok(shop.post('/groups', { subject: 'Abidjan', participants: [phone] }))
  await ok(shop.post('/opt-outs', { phone }))
  t.match((await shop.send(phone, 'Encore')).body, { success: false })
  await ok(shop.delete(`/opt-outs/${phone}`))
  await ok(shop.delete(`/contacts/${phone}/data`))
  t.equal((await ok(shop.get(`/messages?chat=${phone}`))).count, 0)
})

await t.test('WhatsApp judges a doubtful length', async (t) => {
  const [real, mistyped] = [sandbox.phone('22507000001'), '22507000002']
  sandbox.unregister(mistyped)
  await ok(shop.send(real, 'Bonjour'))
  await until(() => real.inbox.length)
  t.match(await shop.send(mistyped, 'Bonjour'), { status: 400, body: { code: 'not_on_whatsapp' } })
})

await t.test('an account with such a number links, and sends as from_phone', async (t) => {
  const { phone } = await world.link({ phone: '22507000003' })
  const customer = world.customer()
  const [sent] = await ok(world.api.post('/api/send', { from_phone: phone, to_phone: customer.number, message: 'Hi' }))
  t.match(sent, { from_phone: phone, status: 'sent' })
})

await t.test('a contact card and a mention name the account that WhatsApp knows', async (t) => {
  const [typed, real, plain] = ['5511980000000', '551180000000', world.number()]
  sandbox.alias(typed, real)
  const customer = world.customer()
  const contactCards = [typed, plain].map((phoneNumber) => ({ displayName: 'Ana', phoneNumber }))
  await ok(shop.send(customer, { contactCards }))
  await ok(shop.send(customer, { message: `Ask @${typed}.`, mentions: [typed] }))
  await until(() => customer.inbox.length === 2)
  const [cards, mention] = customer.inbox.map(({ message }) => message)
  t.match(cards.contactsArrayMessage.contacts, [{ vcard: `waid=${real}:+${typed}` }, { vcard: `waid=${plain}:` }])
  t.match(mention.extendedTextMessage, {
    text: `Ask @${real}.`,
    contextInfo: { mentionedJid: [`${real}@s.whatsapp.net`] },
  })
  const lookUps = sandbox.lookups.filter((number) => [typed, plain].includes(number))
  t.same(lookUps, [typed], 'asked once, and only where spellings differ')
})
