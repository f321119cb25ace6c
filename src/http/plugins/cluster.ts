import type { IncomingMessage } from 'node:http'
import { PassThrough } from 'node:stream'
import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify'
import type { Dispatcher } from 'undici'
import type { Cluster } from '../../fleet/cluster/cluster.js'
import { moving } from '../../fleet/cluster/fenced-store.js'
import { HOP_HEADER, type Hop } from '../../fleet/cluster/peers.js'
import { instanceView } from '../../fleet/instance/view.js'
import { Refusal } from '../../platform/base/errors.js'
import { SECOND } from '../../platform/base/time.js'
import type { Caller } from '../../records/tenants/caller.js'
import { isConversation } from '../access/audit-trail.js'
import type { Services } from '../services.js'

declare module 'fastify' {
  interface FastifyRequest {
    /** Set when another node has passed the request on. */
    hop: Hop | undefined
  }
}

/** An instance can move while a request is on its way. Beyond this it is going round in circles. */
const MAX_HOPS = 3

const CONNECTION_HEADERS = [
  'host',
  'connection',
  'keep-alive',
  'transfer-encoding',
  'upgrade',
  'http2-settings',
  'expect',
  'te',
]

const without = <T>(headers: Record<string, T>, names: string[]): Record<string, T> =>
  Object.fromEntries(Object.entries(headers).filter(([name]) => !names.includes(name)))

/** When the owner refuses a body early, undici destroys its stream. The client's own must live to carry the answer. */
function relayOf(request: IncomingMessage): PassThrough {
  const relay = new PassThrough()
  request.once('error', (error) => relay.destroy(error))
  relay.once('close', () => request.unpipe(relay).resume())
  // undici reports a broken body as the failure of its request.
  return request.pipe(relay).on('error', () => {})
}

/** Hands a request to the node at `url`, and its answer to the client. A body that is still unread is streamed. */
export async function forward(
  cluster: Cluster,
  url: string,
  request: FastifyRequest,
  reply: FastifyReply,
): Promise<FastifyReply> {
  const count = (request.hop?.count ?? 0) + 1
  if (count > MAX_HOPS) throw moving()
  const headers = { ...without(request.headers, CONNECTION_HEADERS), 'x-request-id': request.id }
  const hasBody = Number(request.headers['content-length']) > 0 || 'transfer-encoding' in request.headers
  const content =
    request.body === undefined
      ? { headers, body: hasBody ? relayOf(request.raw) : undefined }
      : {
          headers: { ...without(headers, ['content-length', 'content-encoding']), 'content-type': 'application/json' },
          body: JSON.stringify(request.body),
        }
  // A frozen node keeps its connections open, so the wait ends when its lease does.
  const gone = new AbortController()
  const watch = setInterval(
    () =>
      cluster.ownership.isLost(url).then(
        (lost) => lost && gone.abort(),
        () => {},
      ),
    2 * SECOND,
  )
  try {
    const options = {
      ...content,
      method: request.method,
      path: request.url,
      signal: gone.signal,
    } as Dispatcher.RequestOptions
    const answer = await cluster.peers.request(url, { count, ip: request.ip }, options)
    // The owner has written the audit entry.
    request.change = undefined
    return reply.code(answer.statusCode).headers(without(answer.headers, CONNECTION_HEADERS)).send(answer.body)
  } catch (err) {
    request.log.warn({ err, url }, 'a request could not be forwarded')
    const hint =
      'It may or may not have acted. Try again in a few seconds; a send is safe to repeat under its Idempotency-Key.'
    throw new Refusal(503, 'node_unreachable', 'The node that runs this instance did not answer', hint, 5 * SECOND)
  } finally {
    clearInterval(watch)
  }
}

/** What makes a server a node: it knows forwarded requests, spreads changes, and answers the other nodes. */
export function registerCluster(app: FastifyInstance, { cluster, instances }: Services): void {
  app.decorateRequest('hop')
  if (!cluster) return
  app.addHook('onRequest', async (request) => {
    request.hop = cluster.peers.readHop(request.headers[HOP_HEADER])
    if (request.hop) Object.defineProperty(request, 'ip', { value: request.hop.ip })
  })
  // Before the answer, so that the client's next request finds the change on whichever node it reaches.
  app.addHook('onSend', async (request, reply, payload) => {
    const shared =
      request.change && !isConversation(request) && (!request.instance || request.change === 'deleteInstance')
    if (shared && reply.statusCode < 300) await cluster.refreshOthers()
    return payload
  })

  function answerPeers<Body>(name: string, answer: (body: Body) => Promise<unknown>): void {
    app.post(`/cluster/${name}`, async (request, reply) => {
      // To anyone else the route does not exist.
      if (!request.hop) throw new Refusal(404, 'route_not_found', `There is no route POST /cluster/${name}`)
      return reply.send((await answer(request.body as Body)) ?? {})
    })
  }
  answerPeers('refresh', () => cluster.refresh())
  answerPeers('views', async (caller: Caller) =>
    instances.visibleTo(caller).map((instance) => instanceView(instance, caller)),
  )
  answerPeers('remove', async ({ id }: { id: string }) => {
    const instance = instances.get(id)
    if (!instance) throw moving()
    return instances.remove(instance)
  })
}
