import { invalidField, notFound, Refusal, required } from '../../platform/base/errors.js'
import { iso } from '../../platform/base/time.js'
import { type Caller, maySee, tenantInView } from '../../records/tenants/caller.js'
import { callerOf } from '../../records/tenants/keys.js'
import { type Invited, Staff } from '../../records/tenants/staff.js'
import type { Handlers } from '../binding.js'
import type { Services } from '../services.js'
import { expiryOf, keyView } from './keys.js'

export function staffHandlers({ store, keys, fleet, rateLimits, publicUrl }: Services) {
  const staff = new Staff(store, keys)
  const find = (caller: Caller, keyId: string) => staff.require(keyId, tenantInView(caller, undefined))

  /** The one tenant that owns all of these numbers. */
  async function ownerOf(caller: Caller, instanceIds: string[], tenantId?: string): Promise<string> {
    let owner = tenantId
    for (const id of instanceIds) {
      const instance = await fleet.find(id)
      if (!instance || !maySee(caller, instance)) throw notFound('Instance')
      owner ??= instance.tenantId
      if (instance.tenantId !== owner)
        throw invalidField('instanceIds', `must be of one tenant, and ${id} is another's`)
    }
    return required(owner, 'instanceIds')
  }

  // The token is in the fragment, which reaches no log and which a link preview cannot use up.
  const invited = ({ key, token }: Invited) => ({
    success: true,
    key: keyView(key),
    invitation: { url: `${publicUrl()}/#invitation=${token}`, expiresAt: iso(key.invitedUntil ?? 0) },
  })

  return {
    inviteStaff: async ({ body, caller }) =>
      invited(
        await staff.add({
          ...body,
          name: required(body.name.trim(), 'name'),
          tenantId: await ownerOf(caller, body.instanceIds),
          expiresAt: expiryOf(body.expiresAt, caller),
        }),
      ),

    async updateStaff({ params, body: { name, instanceIds }, caller }) {
      const key = await find(caller, params.keyId)
      if (instanceIds) await ownerOf(caller, instanceIds, key.tenantId)
      const patch = { name: name && required(name.trim(), 'name'), instanceIds }
      return { success: true, key: keyView(await staff.update(key, patch)) }
    },

    inviteStaffAgain: async ({ params, caller }) =>
      invited(await staff.inviteAgain(await find(caller, params.keyId), caller.expiresAt)),

    async acceptInvitation({ body: { token }, request }) {
      const accepted = await rateLimits.login(request.ip, token, () => staff.accept(token))
      if (!accepted) {
        const message = 'This invitation has been used or withdrawn, or the link is incomplete'
        throw new Refusal(410, 'invitation_invalid', message, 'Ask for a new link.')
      }
      // The route is open, so the access hook has set neither. With them it is audited, and other nodes are told.
      request.caller = callerOf(accepted.key)
      request.change = 'acceptInvitation'
      return { success: true, key: keyView(accepted.key), apiKey: accepted.apiKey }
    },
  } satisfies Partial<Handlers>
}
