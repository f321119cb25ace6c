import type { FastifyInstance } from 'fastify'
import { SandboxError } from '../errors.js'
import type { LinkDeviceOptions, LinkedDevice } from '../people/linked-device.js'
import type { Phone } from '../people/phone.js'

interface Route<Body = unknown> {
  Params: { number: string; id: string }
  Body: Body
}

const TEXT = { type: 'string', minLength: 1 }
const LINK_BODY = {
  type: ['object', 'null'],
  properties: { id: { type: 'integer' }, keyless: { type: 'boolean' }, notify: { type: 'boolean' } },
}
const SEND_BODY = { type: 'object', required: ['to', 'text'], properties: { to: TEXT, text: TEXT } }

const describe = ({ id, jid, lid, keyless }: LinkedDevice): object => ({ id, jid, lid, keyless })

/** The part of the control API that links, uses and removes a phone's devices. */
export function addDeviceRoutes(app: FastifyInstance, phoneOf: (number: string) => Phone): void {
  const deviceAt = ({ number, id }: Route['Params']): LinkedDevice => {
    const device = phoneOf(number).devices.find((each) => String(each.id) === id)
    if (!device) throw new SandboxError('unknown_device', `${number} has no linked device ${id}`)
    return device
  }

  app.get<Route>('/phones/:number/devices', async ({ params }) => ({
    success: true,
    devices: phoneOf(params.number).devices.map(describe),
  }))

  app.post<Route<LinkDeviceOptions | null>>(
    '/phones/:number/devices',
    { schema: { body: LINK_BODY } },
    async ({ params, body }) => ({ success: true, device: describe(phoneOf(params.number).linkDevice(body ?? {})) }),
  )

  app.delete<Route>('/phones/:number/devices/:id', async ({ params }) => {
    deviceAt(params).remove()
    return { success: true }
  })

  app.post<Route<{ to: string; text: string }>>(
    '/phones/:number/devices/:id/send',
    { schema: { body: SEND_BODY } },
    async ({ params, body }) => ({ success: true, id: await deviceAt(params).send(body.to, body.text) }),
  )

  app.get<Route>('/phones/:number/devices/:id/messages', async ({ params }) => ({
    success: true,
    messages: deviceAt(params).inbox.map(({ stanza: _stanza, ...shown }) => shown),
  }))

  app.post<Route>('/phones/:number/reinstall', async ({ params }) => {
    phoneOf(params.number).reinstall()
    return { success: true }
  })
}
