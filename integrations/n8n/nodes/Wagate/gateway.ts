import {
  type IAllExecuteFunctions,
  type IDataObject,
  type IHttpRequestOptions,
  type ILoadOptionsFunctions,
  type INodeProperties,
  type INodePropertyOptions,
  NodeOperationError,
} from 'n8n-workflow'

export const CREDENTIAL = 'wagateApi'

export type Call = Pick<IHttpRequestOptions, 'method' | 'qs' | 'headers'> & { path: string; body?: IDataObject }

export async function baseUrl(context: IAllExecuteFunctions): Promise<string> {
  return String((await context.getCredentials(CREDENTIAL)).url)
    .trim()
    .replace(/\/+$/, '')
}

/** Gives the answer, or throws the gateway's own words. A refusal whose code is `tolerated` is given as an answer. */
export async function ask(
  context: IAllExecuteFunctions,
  { path, ...call }: Call,
  tolerated?: string,
): Promise<IDataObject> {
  const url = (await baseUrl(context)) + path
  const options = { ...call, url, json: true, returnFullResponse: true, ignoreHttpStatusErrors: true }
  const { statusCode, body } = await context.helpers.httpRequestWithAuthentication.call(context, CREDENTIAL, options)
  // A send that a rule refuses is a 200 without success.
  if (body?.success || (tolerated && body?.code === tolerated)) return body
  const problem = body?.error ?? `The address answered ${statusCode}, and not as wagate does`
  throw new NodeOperationError(context.getNode(), [problem, body?.hint ?? body?.message].filter(Boolean).join('. '))
}

export const numberField: INodeProperties = {
  displayName: 'Number Name or ID',
  name: 'instanceId',
  type: 'options',
  typeOptions: { loadOptionsMethod: 'listNumbers' },
  default: '',
  required: true,
  description:
    'Choose from the list, or specify an ID using an <a href="https://docs.n8n.io/code/expressions/">expression</a>',
}

export async function listNumbers(this: ILoadOptionsFunctions): Promise<INodePropertyOptions[]> {
  const { instances } = await ask(this, { method: 'GET', path: '/api/instances' })
  return (instances as { id: string; name: string; status: string; connectedPhone: string | null }[]).map((each) => ({
    name: each.connectedPhone ? `${each.name} (+${each.connectedPhone})` : each.name,
    value: each.id,
    description: each.status,
  }))
}
