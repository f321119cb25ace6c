import {
  type IDataObject,
  type IExecuteFunctions,
  type INodeExecutionData,
  type INodeType,
  type INodeTypeDescription,
  NodeConnectionTypes,
  NodeOperationError,
} from 'n8n-workflow'
import { fields } from './fields'
import { ask, CREDENTIAL, listNumbers } from './gateway'
import { postOnce, send } from './send'

async function run(node: IExecuteFunctions, item: number): Promise<IDataObject | IDataObject[]> {
  const get = (name: string): string => String(node.getNodeParameter(name, item, '') ?? '')
  const post = (path: string, body: IDataObject): Promise<IDataObject> => ask(node, { method: 'POST', path, body })
  const number = `/api/instances/${encodeURIComponent(get('instanceId'))}`
  switch (get('operation')) {
    case 'send':
      return send(node, item, `${number}/send`, get('chat'))
    case 'react':
      return postOnce(node, item, `${number}/react`, {
        to: get('chat'),
        messageId: get('messageId'),
        emoji: get('emoji'),
      })
    case 'markRead':
      return post(`${number}/chats/${encodeURIComponent(get('chat'))}/read`, {})
    case 'handOff':
      return post(`${number}/handoff`, { phone: get('chat'), active: get('handTo') === 'person' })
    case 'check':
      return (await post(`${number}/numbers/check`, { numbers: [get('phone')] })).results as IDataObject[]
    case 'search': {
      const qs = { q: get('words') || undefined, chat: get('inChat') || undefined, limit: get('limit') }
      return (await ask(node, { method: 'GET', path: `${number}/messages`, qs })).messages as IDataObject[]
    }
    case 'onboard':
      return post('/api/onboard', { phone: get('phone'), name: get('name') || undefined })
    default:
      throw new NodeOperationError(node.getNode(), `There is no operation "${get('operation')}"`)
  }
}

export class Wagate implements INodeType {
  description: INodeTypeDescription = {
    displayName: 'Wagate',
    name: 'wagate',
    icon: 'file:wagate.svg',
    group: ['output'],
    version: 1,
    subtitle: '={{$parameter["operation"]}}',
    description: 'Send WhatsApp messages and work with chats',
    defaults: { name: 'Wagate' },
    usableAsTool: true,
    inputs: [NodeConnectionTypes.Main],
    outputs: [NodeConnectionTypes.Main],
    credentials: [{ name: CREDENTIAL, required: true }],
    properties: fields,
  }

  methods = { loadOptions: { listNumbers } }

  async execute(this: IExecuteFunctions): Promise<INodeExecutionData[][]> {
    const results: INodeExecutionData[] = []
    for (const item of this.getInputData().keys()) {
      try {
        for (const json of [await run(this, item)].flat()) results.push({ json, pairedItem: { item } })
      } catch (error) {
        if (!this.continueOnFail()) throw new NodeOperationError(this.getNode(), error as Error, { itemIndex: item })
        results.push({ json: { error: (error as Error).message }, pairedItem: { item } })
      }
    }
    return [results]
  }
}
