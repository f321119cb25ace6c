import websocket from '@fastify/websocket'
import type { FastifyInstance } from 'fastify'
import { forbidden, Refusal } from '../../platform/base/errors.js'
import type { Caller } from '../../records/tenants/caller.js'
import { presentedKey } from '../access/hook.js'
import type { Services } from '../services.js'
import type { Spec } from '../spec.js'
import { Client, unauthorized } from './client.js'
import { type Command, Commands } from './commands.js'
import type { Tickets } from './tickets.js'
import { Wire } from './wire.js'

export const MAX_FRAME_BYTES = 16 * 1024
export const MAX_SOCKETS_PER_TENANT = 200

const GOING_AWAY = 1001

/** Ends the sockets of a key the moment it stops being good. */
function followAccess({ keys, tenants, fleet }: Services, clients: Set<Client>): () => void {
  function withdraw(affected: (caller: Caller) => boolean, why: Refusal): void {
    for (const client of clients) if (client.caller && affected(client.caller)) client.expel(why)
  }
  const changed = new Refusal(409, 'key_changed', 'The API key has changed: connect again')
  keys.onChange(({ keyId: id, revoked, changedAt: at }) => {
    if (revoked) withdraw(({ keyId }) => keyId === id, new Refusal(401, 'key_revoked', 'The API key was revoked'))
    else withdraw(({ keyId, changedAt = 0 }) => keyId === id && changedAt < at, changed)
  })
  tenants.onChange((id) => {
    if (tenants.get(id)?.suspended === false) return
    const why = forbidden('tenant_suspended', 'This tenant is suspended')
    withdraw(({ role, tenantId }) => role !== 'operator' && tenantId === id, why)
  })
  return fleet.listen(({ type, instance }) => {
    if (type !== 'instance_deleted') return
    // A later instance may take the same id.
    withdraw(({ instanceIds = [] }) => instanceIds.includes(instance.id), changed)
    withdraw(
      ({ instanceId }) => instanceId === instance.id,
      new Refusal(401, 'key_revoked', "The key's instance was deleted"),
    )
  })
}

/** `/ws`, as docs/websocket.md describes it. Call before any route is added. */
export async function registerWebSocket(
  app: FastifyInstance,
  services: Services,
  spec: Spec,
  tickets: Tickets,
): Promise<void> {
  const { keys, rateLimits, fleet, timings, log } = services
  const clients = new Set<Client>()
  const commands = new Commands(spec)
  const listeners = [
    fleet.listen((notice) => {
      for (const client of clients) client.hear(notice)
    }),
    followAccess(services, clients),
  ]

  async function login(client: Client, ip: string, { apiKey, ticket }: Command): Promise<Caller> {
    const secret = apiKey || ticket
    if (!secret) throw unauthorized('The auth frame needs an apiKey or a ticket')
    const caller = await rateLimits.login(ip, secret, () =>
      apiKey ? keys.authenticate(secret) : tickets.redeem(secret),
    )
    if (!caller)
      throw unauthorized(apiKey ? 'The API key is wrong, revoked or expired' : 'The ticket is wrong, used or expired')
    rateLimits.take(caller)
    const others = [...clients].filter((other) => other !== client && other.caller?.tenantId === caller.tenantId)
    if (caller.role === 'operator' || others.length < MAX_SOCKETS_PER_TENANT) return caller
    throw new Refusal(429, 'too_many_sockets', `A tenant can have ${MAX_SOCKETS_PER_TENANT} WebSockets open`)
  }

  await app.register(websocket, {
    options: { maxPayload: MAX_FRAME_BYTES },
    // These are breaches of the protocol by the client, for which `ws` has already sent the fitting close code.
    errorHandler: (err, _socket, request) => request.log.debug({ err }, 'a WebSocket failed'),
    async preClose() {
      for (const stop of listeners) stop()
      for (const { wire } of clients) wire.close(GOING_AWAY, 'shutting_down')
    },
  })

  app.route({
    method: 'GET',
    url: '/ws',
    handler() {
      throw new Refusal(
        426,
        'upgrade_required',
        '/ws is a WebSocket',
        'A proxy must pass on the Upgrade and Connection headers.',
      )
    },
    wsHandler(socket, request) {
      const { ip, query } = request
      const wire = new Wire(socket, timings.heartbeatMs, log.child({ reqId: request.id }))
      const client: Client = new Client(wire, services, (command) => login(client, ip, command))
      clients.add(client)
      client.greet(() => ({ ...commands.fromQuery(query as Record<string, unknown>), apiKey: presentedKey(request) }))
      socket.on('message', (frame) => client.receive(() => commands.fromFrame(String(frame))))
      socket.on('close', () => {
        clients.delete(client)
        client.closed()
      })
    },
  })
}
