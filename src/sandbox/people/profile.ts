import { type BinaryNode, getBinaryNodeChildString, isJidGroup } from '@whiskeysockets/baileys'
import { groupFor } from '../protocol/groups/access.js'
import type { IqRequest, IqRoutes } from '../protocol/queries/iq.js'
import { node, requiredBytes, requiredChild, StanzaError, seconds } from '../protocol/stanza.js'

export interface Profile {
  name: string
  about: string
  picture: Buffer | null
}

export interface BusinessProfile {
  description?: string
  address?: string
  email?: string
  website?: string
  category?: string
  /** Days are `mon` to `sun`; times are minutes after midnight. */
  hours?: { timezone: string; days: { day: string; open: number; close: number }[] }
}

function setPicture(request: IqRequest, picture: Buffer | null): void {
  const { iq, account, reply } = request
  if (iq.attrs.target) groupFor(request, 'edit', iq.attrs.target).setPicture(picture, account.number)
  else account.profile.picture = picture
  reply(...(picture ? [node('picture', { id: seconds() })] : []))
}

async function getPicture(request: IqRequest): Promise<void> {
  const { iq, network, account, reply } = request
  const { target } = iq.attrs
  const user = network.user(target)
  if (user && !user.allows('profile', account.phone)) throw new StanzaError(401, 'not-authorized')
  const picture = isJidGroup(target) ? groupFor(request, 'member', target).picture : user?.profile.picture
  if (!picture) throw new StanzaError(404, 'item-not-found')
  const { type } = requiredChild(iq, 'picture').attrs
  reply(node('picture', { id: seconds(), type, url: (await network.media.publish(picture)).url }))
}

function getBusinessProfile({ iq, network, reply }: IqRequest): void {
  const { jid } = requiredChild(requiredChild(iq, 'business_profile'), 'profile').attrs
  const business = network.user(jid)?.business
  reply(node('business_profile', {}, business ? [node('profile', { jid }, businessNodes(business))] : undefined))
}

function businessNodes({ category, hours, ...texts }: BusinessProfile): BinaryNode[] {
  const nodes = Object.entries(texts).flatMap(([tag, text]) => (text ? [node(tag, {}, Buffer.from(text))] : []))
  if (category) nodes.push(node('categories', {}, [node('category', {}, Buffer.from(category))]))
  if (hours) {
    const days = hours.days.map(({ day, open, close }) =>
      node('business_hours_config', { day_of_week: day, mode: 'specific_hours', open_time: open, close_time: close }),
    )
    nodes.push(node('business_hours', { timezone: hours.timezone }, days))
  }
  return nodes
}

export const profileRoutes: IqRoutes = {
  'set status status': ({ iq, account, reply }) => {
    account.profile.about = getBinaryNodeChildString(iq, 'status') ?? ''
    reply()
  },
  'get w:profile:picture picture': getPicture,
  'set w:profile:picture picture': (request) => setPicture(request, requiredBytes(request.iq, 'picture')),
  'set w:profile:picture': (request) => setPicture(request, null),
  'get w:biz business_profile': getBusinessProfile,
}
