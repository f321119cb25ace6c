import { phoneJid } from '../../platform/base/address.js'
import { badRequest } from '../../platform/base/errors.js'
import { iso } from '../../platform/base/time.js'
import { newId } from '../../platform/base/tokens.js'
import type { MessageView } from '../../records/archive/view.js'
import type { Call, WebhookCaller } from './call.js'
import type { Endpoint } from './endpoints.js'
import { instancePayload } from './instance-payload.js'
import { tryView, withoutSecrets } from './tries.js'

/** From a range that is reserved for fiction, so a bot that answers through the API reaches nobody. */
const SENDER = phoneJid('447700900000')
const SHOWN_CHARACTERS = 500

function shownBody(body: string): unknown {
  const start = body.slice(0, SHOWN_CHARACTERS)
  try {
    return JSON.parse(start)
  } catch {
    return start
  }
}

function verdictOn({ status, error, warning }: Call): string {
  if (error) return 'The test did not get through'
  if (warning) return 'The webhook took the test, with a warning'
  return status === 500 ? 'The workflow had nothing to return, which counts as a skip' : 'The webhook took the test'
}

/** Posts a made-up message to the instance webhook, signed like a real one. Its reply is shown and not sent. */
export async function testWebhook(
  caller: WebhookCaller,
  endpoint: Endpoint | undefined,
  { signal, ...number }: { instanceId: string; ownJid: string; signal: AbortSignal },
) {
  if (!endpoint) {
    throw badRequest(
      'no_webhook_url',
      'No webhook URL configured for this instance',
      `Set webhookUrl with PUT /api/instances/${number.instanceId}/webhook.`,
    )
  }
  const message: MessageView = {
    id: newId('test'),
    direction: 'inbound',
    from: SENDER,
    to: number.ownJid,
    text: 'This is a test of your webhook.',
    mediaUrl: null,
    mediaType: null,
    mimeType: null,
    fileName: null,
    timestamp: iso(Date.now()),
    status: 'received',
    type: 'text',
    chatJid: SENDER,
    senderName: 'Webhook test',
    origin: 'contact',
    sentBy: null,
    details: {},
    error: null,
    mediaState: null,
    mediaId: null,
    starred: false,
    editedAt: null,
    deletedAt: null,
    reactions: [],
    topics: [],
  }
  const payload = JSON.stringify({
    ...instancePayload(number, message, { sender: SENDER, humanMode: false }),
    event: 'test',
    ...(endpoint.includeRaw && { raw: { conversation: message.text } }),
  })
  const call = await caller.call(endpoint, { id: newId('msg'), payload }, signal)
  const { status, error, warning } = tryView(call)
  return {
    success: !error,
    webhookUrl: endpoint.url,
    ...(status !== null && { responseStatus: status, responseBody: shownBody(withoutSecrets(call.body, endpoint)) }),
    ...(error && { error }),
    ...(warning && { warning }),
    ...(call.reply && { reply: call.reply }),
    message: verdictOn(call),
  }
}
