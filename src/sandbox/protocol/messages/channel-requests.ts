import { type BinaryNode, getBinaryNodeChild, getBinaryNodeChildBuffer, proto, QueryIds } from '@whiskeysockets/baileys'
import { Channel } from '../../people/channel.js'
import { checkChannelFile } from '../../rules/media.js'
import type { Login } from '../login/login.js'
import type { MexQueries, MexVariables } from '../queries/mex.js'
import { type Attributes, StanzaError } from '../stanza.js'

/** Takes a client's post or reaction, and returns what the ack says about it. */
export function takeChannelMessage({ network, account }: Login, stanza: BinaryNode): Attributes {
  const channel = network.channels.get(stanza.attrs.to ?? '')
  if (!channel) return { error: 404 }
  const reaction = getBinaryNodeChild(stanza, 'reaction')
  if (reaction) {
    const post = channel.posts.find(({ serverId }) => serverId === Number(stanza.attrs.server_id))
    if (!post) return { error: 404 }
    if (reaction.attrs.code) post.reactions[account.number] = reaction.attrs.code
    else delete post.reactions[account.number]
    return {}
  }
  if (channel.owner !== account.number) return { error: 403 }
  const plaintext = getBinaryNodeChildBuffer(stanza, 'plaintext')
  if (!plaintext) return { error: 479 }
  const message = proto.Message.decode(plaintext)
  const breaches = network.strict ? checkChannelFile(stanza, message, network.media.uploadOf(message)) : []
  for (const { rule, detail } of breaches) network.referee.report(account, rule, detail, stanza)
  return breaches.length ? { error: 479 } : { server_id: channel.publish(stanza, message, 'client') }
}

function find({ network }: Login, { newsletter_id, input }: MexVariables): Channel {
  const channel =
    input?.type === 'INVITE'
      ? [...network.channels.values()].find(({ inviteCode }) => inviteCode === input.key)
      : network.channels.get(newsletter_id ?? input?.key ?? '')
  if (!channel) throw new StanzaError(404, 'Not Found')
  return channel
}

function describe({ account }: Login, channel: Channel): object {
  const follower = channel.followers.includes(account.number) ? 'SUBSCRIBER' : 'GUEST'
  return {
    id: channel.jid,
    state: { type: 'ACTIVE' },
    thread_metadata: {
      creation_time: String(channel.createdAt),
      name: { text: channel.name },
      description: { text: channel.description },
      invite: channel.inviteCode,
      picture: { id: '', direct_path: '' },
      subscribers_count: String(channel.followers.length),
      verification: 'UNVERIFIED',
    },
    viewer_metadata: { mute: 'OFF', role: channel.owner === account.number ? 'OWNER' : follower },
  }
}

function membership(change: 'follow' | 'unfollow', login: Login, variables: MexVariables): object {
  const channel = find(login, variables)
  channel[change](login.account.number)
  return { id: channel.jid, state: { type: 'ACTIVE' } }
}

export const channelQueries: MexQueries = {
  [QueryIds.CREATE]: (login, { input }) => {
    if (!input?.name) throw new StanzaError(400, 'Bad Request')
    const options = { name: input.name, description: input.description ?? '', owner: login.account.number }
    return { xwa2_newsletter_create: describe(login, new Channel(login.network, options)) }
  },
  [QueryIds.METADATA]: (login, variables) => ({ xwa2_newsletter: describe(login, find(login, variables)) }),
  [QueryIds.FOLLOW]: (login, variables) => ({ xwa2_newsletter_join_v2: membership('follow', login, variables) }),
  [QueryIds.UNFOLLOW]: (login, variables) => ({ xwa2_newsletter_leave_v2: membership('unfollow', login, variables) }),
}
