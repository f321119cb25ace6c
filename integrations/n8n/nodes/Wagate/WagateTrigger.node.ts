import {
  type IBinaryKeyData,
  type IDataObject,
  type INodeType,
  type INodeTypeDescription,
  type IWebhookFunctions,
  type IWebhookResponseData,
  NodeConnectionTypes,
  NodeOperationError,
} from 'n8n-workflow'
import { baseUrl, CREDENTIAL, listNumbers, numberField } from './gateway'
import { isSigned, subscriptionMethods } from './subscription'

const EVENTS = {
  'message.received': 'Message Received',
  'message.sent': 'Message Sent',
  'message.status': 'Message Delivered, Read or Failed',
  'message.reaction': 'Reaction',
  'message.edited': 'Message Edited',
  'message.deleted': 'Message Deleted',
  'message.vote': 'Poll Vote',
  'media.stored': 'File Arrived Late',
  'call.changed': 'Call',
  'handoff.changed': 'Handoff Changed',
  'opt_out.changed': 'Opt-Out Changed',
  'connection.changed': 'Connection Changed',
  'queue.held': 'Queue Held',
  'risk.changed': 'Risk Changed',
}

const REMEMBERED = 10_000

/** In memory, since n8n does not save static data that a webhook changes as it starts a run. */
const seen = new Set<string>()

function isRepeat(id: string): boolean {
  if (seen.has(id)) return true
  seen.add(id)
  if (seen.size > REMEMBERED) seen.delete(seen.values().next().value ?? '')
  return false
}

/** A failure is left to the gateway, which calls again. */
async function fileOf(
  node: IWebhookFunctions,
  { mediaUrl, fileName }: IDataObject,
): Promise<IBinaryKeyData | undefined> {
  // The gateway's public address may be one that n8n cannot reach.
  const ownPath = /\/media\/[^/]+\/[^/]+\/[^/]+\?expires=\d+&signature=[\w-]+$/.exec(String(mediaUrl))?.[0]
  const { statusCode, headers, body } = await node.helpers.httpRequest({
    url: ownPath ? (await baseUrl(node)) + ownPath : String(mediaUrl),
    encoding: 'arraybuffer',
    returnFullResponse: true,
    ignoreHttpStatusErrors: true,
  })
  if (statusCode === 403 || statusCode === 404) return undefined
  if (statusCode !== 200) throw new NodeOperationError(node.getNode(), `The message's file answered ${statusCode}`)
  const name = String(fileName ?? new URL(String(mediaUrl)).pathname.split('/').at(-1))
  return { data: await node.helpers.prepareBinaryData(Buffer.from(body), name, headers['content-type']) }
}

export class WagateTrigger implements INodeType {
  description: INodeTypeDescription = {
    displayName: 'Wagate Trigger',
    name: 'wagateTrigger',
    icon: 'file:wagate.svg',
    group: ['trigger'],
    version: 1,
    subtitle: '={{$parameter["events"].join(", ")}}',
    description: 'Starts the workflow when something happens on a WhatsApp number',
    defaults: { name: 'Wagate Trigger' },
    inputs: [],
    outputs: [NodeConnectionTypes.Main],
    credentials: [{ name: CREDENTIAL, required: true }],
    webhooks: [{ name: 'default', httpMethod: 'POST', responseMode: 'onReceived', path: 'webhook' }],
    properties: [
      numberField,
      {
        displayName: 'Events',
        name: 'events',
        type: 'multiOptions',
        default: ['message.received'],
        required: true,
        options: Object.entries(EVENTS).map(([value, name]) => ({ name, value })),
      },
      {
        displayName: 'Download Files',
        name: 'download',
        type: 'boolean',
        default: true,
        description: 'Whether to give the file of a message as the binary field "data"',
      },
      {
        displayName: 'Include Chats That a Person Has',
        name: 'includeHandoff',
        type: 'boolean',
        default: false,
        description: 'Whether to start also for messages in a chat that has been handed to a person',
      },
      {
        displayName: 'Include Groups',
        name: 'includeGroups',
        type: 'boolean',
        default: false,
        description: 'Whether to start also for what happens in groups',
      },
    ],
  }

  methods = { loadOptions: { listNumbers } }

  webhookMethods = { default: subscriptionMethods }

  async webhook(this: IWebhookFunctions): Promise<IWebhookResponseData> {
    if (!isSigned(this)) {
      this.getResponseObject()
        .status(401)
        .json({ error: 'The signature is missing, wrong or more than five minutes old' })
      return { noWebhookResponse: true }
    }
    const { type, id, instanceId, data } = this.getBodyData() as { data: IDataObject } & IDataObject
    const passedBy = { webhookResponse: { skip: true } }
    if (data.humanMode && !this.getNodeParameter('includeHandoff')) return passedBy
    if (String(data.chatJid).endsWith('@g.us') && !this.getNodeParameter('includeGroups')) return passedBy
    const hasFile = data.mediaUrl && (data.mediaState === 'stored' || type === 'media.stored')
    const binary = hasFile && this.getNodeParameter('download') ? await fileOf(this, data) : undefined
    if (isRepeat(String(this.getHeaderData()['webhook-id']))) return passedBy
    return { workflowData: [[{ json: { event: type, eventId: id, instanceId, ...data }, binary }]] }
  }
}
