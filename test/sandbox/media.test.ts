import { randomBytes } from 'node:crypto'
import { join } from 'node:path'
import { downloadMediaMessage, type WAMessage } from '@whiskeysockets/baileys'
import t from 'tap'
import { Agent } from 'undici'
import { BUSINESS, linked, muteLibsignal, shown, unrefLongTimers } from '../support/plain-baileys.js'

t.setTimeout(180_000)
muteLibsignal(t)
unrefLongTimers(t)

await t.test('media', async (t) => {
  const { sandbox, account, customer, client } = await linked(t)
  // Plain Baileys asks only the host in a message's `url`.
  sandbox.media.urlHost = undefined
  const dispatcher = new Agent({ connect: { ca: sandbox.media.certificate } })
  t.teardown(() => dispatcher.close())
  const download = (message: WAMessage): Promise<Buffer> =>
    downloadMediaMessage(message, 'buffer', { options: { dispatcher } as unknown as RequestInit })
  const content = randomBytes(200_000)
  const sendDocument = () => client.socket.sendMessage(customer.jid, { document: content, mimetype: 'application/pdf' })

  await t.test('a file from a customer downloads and decrypts, unless the host fails', async (t) => {
    const path = join(t.testdir({ 'report.pdf': content }), 'report.pdf')
    const media = await sandbox.media.put('document', path, { fileName: 'report.pdf' })
    const message = await client.received(await customer.send(BUSINESS, media))
    t.equal(message.message?.documentMessage?.fileName, 'report.pdf')
    sandbox.media.failDownloads(503, 1)
    t.match(await download(message).catch((error: unknown) => error), { output: { statusCode: 503 } })
    t.ok(content.equals(await download(message)))
  })

  await t.test("the client's upload reaches the phone, unless the host fails", async (t) => {
    sandbox.media.failUploads(500, 1)
    await t.rejects(sendDocument(), /upload failed/)
    const { message } = await shown(customer, (await sendDocument())?.key.id ?? '')
    t.ok(content.equals(await sandbox.media.fetch(message)))
    t.equal(sandbox.media.uploads, 1)
  })

  await t.test('an expired file is uploaded again if the phone still has it', async (t) => {
    const expired = async (reupload: boolean): Promise<WAMessage> => {
      const media = await sandbox.media.put('image', content)
      sandbox.media.expire(media, { reupload })
      return client.received(await customer.send(BUSINESS, media))
    }
    const kept = await expired(true)
    t.match(await download(kept).catch((error: unknown) => error), { output: { statusCode: 410 } })
    t.ok(content.equals(await download(await client.socket.updateMediaMessage(kept))))
    t.match(await client.socket.updateMediaMessage(await expired(false)).catch((error: unknown) => error), {
      output: { statusCode: 404 },
    })
    t.equal(account.reuploadRequests, 2)
  })
})
