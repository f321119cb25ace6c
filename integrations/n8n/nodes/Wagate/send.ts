import { createHash, randomUUID } from 'node:crypto'
import type { IDataObject, IExecuteFunctions } from 'n8n-workflow'
import { ask } from './gateway'

const filled = (fields: IDataObject): IDataObject =>
  Object.fromEntries(Object.entries(fields).filter(([, value]) => value !== ''))

async function contentOf(node: IExecuteFunctions, item: number, kind: string): Promise<IDataObject> {
  const get = (name: string): string => String(node.getNodeParameter(name, item, '') ?? '')
  const each = (name: string): IDataObject[] =>
    (node.getNodeParameter(`${name}.values`, item, []) as IDataObject[]).map(filled)
  switch (kind) {
    case 'text':
      return { message: get('message') }
    case 'buttons':
      return { message: get('message'), buttons: each('buttons') }
    case 'list':
      return { message: get('message'), buttonText: get('buttonText'), sections: [{ rows: each('rows') }] }
    case 'poll':
      return { message: get('message'), poll: { options: each('answers').map(({ text }) => String(text)) } }
    case 'location':
      return { latitude: get('latitude'), longitude: get('longitude'), locationName: get('locationName') }
    case 'contact':
      return { contactCard: { displayName: get('displayName'), phoneNumber: get('phoneNumber') } }
  }
  if (get('source') === 'url') return { message: get('caption'), mediaUrl: get('mediaUrl') }
  const { fileName = 'file', mimeType } = node.helpers.assertBinaryData(item, get('binaryField'))
  const bytes = await node.helpers.getBinaryDataBuffer(item, get('binaryField'))
  return { message: get('caption'), mediaBase64: bytes.toString('base64'), fileName, mimeType }
}

/**
 * The same for a node that is tried again and for an execution that is retried, which has another id but inherits the
 * context. An agent may call a tool several times in one run, so there the content counts too.
 */
function keyOf(node: IExecuteFunctions, item: number, body: IDataObject): string {
  const context = node.getContext('flow')
  context.wagateRun ??= randomUUID()
  const { name, type } = node.getNode()
  const parts = [
    context.wagateRun,
    name,
    node.getWorkflowDataProxy(item).$runIndex,
    item,
    type.endsWith('Tool') && body,
  ]
  return `n8n-${createHash('sha256').update(JSON.stringify(parts)).digest('hex')}`
}

/** Posts what becomes a WhatsApp message, at most once for this item. */
export async function postOnce(
  node: IExecuteFunctions,
  item: number,
  path: string,
  body: IDataObject,
  key = keyOf(node, item, body),
): Promise<IDataObject> {
  const answer = await ask(
    node,
    { method: 'POST', path, body, headers: { 'Idempotency-Key': key } },
    'idempotency_key_reused',
  )
  // An expression such as the time has changed since the first try, which went through.
  return answer.success ? answer : { success: true, status: 'already_sent' }
}

export async function send(node: IExecuteFunctions, item: number, path: string, to: string): Promise<IDataObject> {
  const messageType = node.getNodeParameter('kind', item) as string
  const { idempotencyKey, wait, ...options } = filled(node.getNodeParameter('options', item, {}))
  const body = { to, messageType, ...filled(await contentOf(node, item, messageType)), ...options, queue: !wait }
  return postOnce(node, item, path, body, idempotencyKey === undefined ? undefined : String(idempotencyKey))
}
