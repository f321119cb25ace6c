import type { Login } from '../login/login.js'
import { channelQueries } from '../messages/channel-requests.js'
import { node, requiredBytes, requiredChild, StanzaError } from '../stanza.js'
import type { IqRequest, IqRoutes } from './iq.js'
import { limitQueries } from './limits.js'

/** The variables of all the queries that the sandbox knows. */
export interface MexVariables {
  newsletter_id?: string
  input?: { name?: string; description?: string | null; key?: string; type?: string }
}

/** GraphQL handlers by query id. Each returns the `data` of its answer, or throws a StanzaError. */
export type MexQueries = Record<string, (login: Login, variables: MexVariables) => object>

const queries = new Map(Object.entries({ ...channelQueries, ...limitQueries }))

function query(request: IqRequest): void {
  const { iq, reply } = request
  const handle = queries.get(requiredChild(iq, 'query').attrs.query_id ?? '')
  if (!handle) throw new StanzaError(501, 'feature-not-implemented')
  const { variables = {} }: { variables?: MexVariables } = JSON.parse(requiredBytes(iq, 'query').toString())
  const answer = (body: object): void => reply(node('result', {}, Buffer.from(JSON.stringify(body))))
  try {
    answer({ data: handle(request, variables) })
  } catch (error) {
    if (!(error instanceof StanzaError)) throw error
    // GraphQL reports a failure inside an iq that succeeds.
    answer({ errors: [{ message: error.message, extensions: { error_code: error.code } }] })
  }
}

export const mexRoutes: IqRoutes = { 'get w:mex query': query }
