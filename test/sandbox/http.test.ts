import t from 'tap'
import { BUSINESS, CUSTOMER, muteLibsignal, shown, unpaired, unrefLongTimers } from '../support/plain-baileys.js'
import { expectViolations } from '../support/strict.js'

t.setTimeout(180_000)
muteLibsignal(t)
unrefLongTimers(t)

await t.test('the control API', async (t) => {
  const { sandbox, client } = await unpaired(t)
  const call = async (path: string, body?: object): Promise<{ status: number; id: string }> => {
    const post = { method: 'POST', headers: { 'content-type': 'application/json' }, body: JSON.stringify(body) }
    const response = await fetch(sandbox.url + path, body && post)
    return { status: response.status, ...((await response.json()) as { id: string }) }
  }

  await t.test('says what is wrong with a request', async (t) => {
    const faults = `/accounts/${BUSINESS}/faults`
    t.match(await call('/accounts/nobody'), { status: 400, code: 'invalid_number' })
    t.match(await call(`/accounts/${BUSINESS}/code`, { code: 'short' }), { status: 400, code: 'invalid_code' })
    t.match(await call(`/accounts/${BUSINESS}/qr`, { qr: 'data:image/png;base64,AA' }), { code: 'invalid_qr' })
    t.match(await call(`/phones/${CUSTOMER}/send`, { to: BUSINESS }), { status: 400, error: /text/ })
    t.match(await call(`/phones/${CUSTOMER}/send`, { to: BUSINESS, text: 'hi' }), { status: 409, code: 'not_linked' })
    t.match(await call(faults, { type: 'flood' }), { status: 400, error: /drop, .*unlink/ })
    t.match(await call(faults, { type: 'streamError' }), { status: 400, error: /code/ })
  })

  await t.test('pairs, writes and reads', async (t) => {
    await client.link({ scanQr: async (qr) => void (await call(`/accounts/${BUSINESS}/qr`, { qr })) })
    t.match(await call(`/accounts/${BUSINESS}`), { account: { linked: true, online: true } })
    const sent = await call(`/phones/${CUSTOMER}/send`, { to: BUSINESS, text: 'hi', name: 'Ada' })
    t.match(await client.received(sent.id), { pushName: 'Ada' })
    const typed = await call(`/accounts/${BUSINESS}/write`, { to: CUSTOMER, text: 'by hand' })
    t.match(await client.received(typed.id), { key: { fromMe: true } })
    await shown(sandbox.phone(CUSTOMER), await client.send(`${CUSTOMER}@s.whatsapp.net`, 'by client'))
    t.match(await call(`/phones/${CUSTOMER}/messages`), { messages: [{ text: 'by hand' }, { text: 'by client' }] })
  })

  await t.test('lists accounts and chats, shows buttons and rows, and taps them', async (t) => {
    const buttons = [
      { name: 'quick_reply', buttonParamsJson: '{"display_text":"Yes","id":"yes"}' },
      { name: 'cta_url', buttonParamsJson: '{"display_text":"Map","url":"https://example.com/map"}' },
      {
        name: 'single_select',
        buttonParamsJson: '{"sections":[{"title":"Days","rows":[{"id":"mon","title":"Monday"}]}]}',
      },
      { name: 'quick_reply', buttonParamsJson: 'not JSON' },
    ]
    const menu = {
      interactiveMessage: { body: { text: 'Book?' }, footer: { text: 'Shop' }, nativeFlowMessage: { buttons } },
    }
    const messageId = await client.socket.relayMessage(`${CUSTOMER}@s.whatsapp.net`, menu, {})
    await shown(sandbox.phone(CUSTOMER), messageId)
    t.match(await call('/violations'), { violations: [{ rule: 'biz', account: BUSINESS }] })
    t.equal(expectViolations(sandbox).length, 1, 'plain Baileys sends a menu without its node')
    const tap = (id: string, target = messageId) =>
      call(`/phones/${CUSTOMER}/tap`, { to: BUSINESS, messageId: target, id })
    t.match(await tap('no'), { status: 404, code: 'unknown_choice', error: /yes, mon/ })
    t.match(await tap('yes', 'NOSUCHID'), { status: 404, code: 'unknown_message' })
    t.equal((await client.received((await tap('yes')).id)).message?.templateButtonReplyMessage?.selectedId, 'yes')

    t.match(await call(`/phones/${CUSTOMER}/chats/${BUSINESS}`), {
      messages: [
        { fromMe: true, kind: 'text', text: 'hi', receipts: { [BUSINESS]: 'delivered' } },
        { fromMe: false, source: 'phone', text: 'by hand' },
        { fromMe: false, source: 'client', text: 'by client' },
        {
          text: 'Book?',
          footer: 'Shop',
          buttons: [
            { type: 'reply', id: 'yes', text: 'Yes' },
            { type: 'url', value: 'https://example.com/map' },
          ],
          rows: [{ id: 'mon', title: 'Monday', section: 'Days' }],
        },
        { fromMe: true, text: 'Yes', refersTo: messageId },
      ],
    })
    t.match(await call(`/phones/${BUSINESS}/chats`), {
      chats: [{ chat: CUSTOMER, name: 'Ada', last: { fromMe: false, text: 'Yes' } }],
    })
    t.match(await call(`/phones/${CUSTOMER}/chats/1@g.us`), { status: 404, code: 'unknown_group' })
    t.match(await call('/accounts'), { accounts: [{ number: BUSINESS, online: true }] })
  })

  await t.test('injects a fault', async (t) => {
    await call(`/accounts/${BUSINESS}/faults`, { type: 'streamError', code: 503 })
    t.equal(await client.closed(), 503)
  })
})
