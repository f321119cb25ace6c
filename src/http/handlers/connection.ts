import type { Instance } from '../../fleet/instance/instance.js'
import { connectionView, instanceView } from '../../fleet/instance/view.js'
import { parsePhone } from '../../platform/base/address.js'
import { badRequest, required } from '../../platform/base/errors.js'
import { type Context, type Handlers, withStatus } from '../binding.js'

/** What the person who is linking the number should do next. */
export function pairingAdvice({ link }: Instance): string {
  if (link.pairingCode)
    return `On the phone, open WhatsApp > Linked devices > Link a device > Link with phone number, and type ${link.pairingCode}`
  if (link.qrCode) return 'On the phone, open WhatsApp > Linked devices > Link a device, and scan the QR'
  if (link.status === 'connected') return 'The number is linked and connected'
  if (link.status === 'connecting') return link.linked ? 'The number is linked and connecting' : 'Waiting for WhatsApp'
  if (link.disconnectReason)
    return `${link.disconnectReason.message.replace(/\.$/, '')}. ${link.disconnectReason.advice}`
  return link.linked
    ? 'The number is linked and offline. Call /connect.'
    : 'Nothing to scan yet. Call /connect or /pair.'
}

type Asked = Pick<Context<'connect'>, 'instance' | 'caller'>

async function connect({ instance, caller }: Asked, phone: string | null, force?: boolean) {
  await instance.link.connect(phone, { force })
  const { pairingCode } = instance.link
  return { success: true, message: pairingAdvice(instance), pairingCode, instance: instanceView(instance, caller) }
}

async function unlink({ instance, caller }: Asked, done: string) {
  const loggedOut = await instance.link.unlink()
  const message = loggedOut ? done : `${done}. ${pairingAdvice(instance)}`
  return { success: true, message, loggedOut, instance: instanceView(instance, caller) }
}

function phoneIn({ pairingPhone = '', phoneNumber = '' }: Context<'connect'>['body']): string | null {
  if (pairingPhone !== '') return parsePhone(pairingPhone, 'pairingPhone')
  return phoneNumber === '' ? null : parsePhone(phoneNumber, 'phoneNumber')
}

export const connectionHandlers = () =>
  ({
    connect: (context) => connect(context, phoneIn(context.body), context.body.force),

    async pair(context) {
      const phone = required(phoneIn(context.body), 'phoneNumber')
      // There is also no code when the phone accepts an earlier one while this request is under way.
      const answer = context.instance.link.linked ? undefined : await connect(context, phone)
      if (answer?.pairingCode) return { ...answer, pairingCode: answer.pairingCode }
      throw badRequest('already_linked', 'This instance is already linked', 'Call /clear-auth first to pair it again.')
    },

    getQr({ instance, query, caller, reply }) {
      const { status, qrCode, pairingCode, phone } = connectionView(instance, caller)
      if (query.format !== 'image') {
        return { success: true, status, qrCode, pairingCode, phone, message: pairingAdvice(instance) }
      }
      if (!qrCode) return withStatus(204, undefined)
      reply.type('image/png')
      return Buffer.from(qrCode.slice(qrCode.indexOf(',') + 1), 'base64')
    },

    getConnection: ({ instance, caller }) => ({
      success: true,
      linked: instance.link.linked,
      ...connectionView(instance, caller),
    }),

    async disconnect({ instance, body, caller }) {
      if (body.revoke) return unlink({ instance, caller }, 'Disconnected and unlinked')
      await instance.link.disconnect()
      return { success: true, message: 'Disconnected', instance: instanceView(instance, caller) }
    },

    clearAuth: (context) => unlink(context, 'Auth cleared'),
  }) satisfies Partial<Handlers>
