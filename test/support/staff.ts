import { ok } from './client.js'

export const tokenOf = ({ url }) => url.split('#invitation=')[1]

export const accept = (world, invitation) => world.as().post('/api/invitations/accept', { token: tokenOf(invitation) })

/** A staff key whose invitation has been accepted, with a client that uses it. */
export async function newPerson(world, inviter, fields) {
  const { invitation } = await ok(inviter.post('/api/staff', fields))
  const { key, apiKey } = await ok(accept(world, invitation))
  return { ...key, apiKey, api: world.as(apiKey) }
}
