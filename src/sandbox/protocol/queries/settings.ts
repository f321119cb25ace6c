import { type BinaryNode, getBinaryNodeChildren } from '@whiskeysockets/baileys'
import { node, requiredChild, StanzaError } from '../stanza.js'
import type { IqRequest, IqRoutes } from './iq.js'

const AUDIENCES = ['all', 'contacts', 'contact_blacklist', 'none']
const PRIVACY_VALUES = new Map([
  ['readreceipts', ['all', 'none']],
  ['profile', AUDIENCES],
  ['status', AUDIENCES],
  ['online', ['all', 'match_last_seen']],
  ['last', AUDIENCES],
  ['groupadd', AUDIENCES],
  ['calladd', ['all', 'known']],
  ['messages', ['all', 'contacts']],
])

/** The settings that the server, not the phone, keeps for a user. */
export class Settings {
  /** By WhatsApp's own names: `profile` is the picture, `status` the about text, `last` the last-seen time. */
  readonly privacy = new Map<string, string>([...PRIVACY_VALUES.keys()].map((name) => [name, 'all']))
  /** LIDs. */
  readonly blocked = new Set<string>()
  /** The seconds after which messages disappear in new chats, or 0. */
  defaultDisappearing = 0
}

function privacyNode({ privacy }: Settings): BinaryNode {
  const categories = [...privacy].map(([name, value]) => node('category', { name, value }))
  return node('privacy', {}, categories)
}

function blocklistNode({ blocked }: Settings): BinaryNode {
  const items = [...blocked].map((jid) => node('item', { jid }))
  return node('list', {}, items)
}

function setPrivacy({ iq, account: { settings }, reply }: IqRequest): void {
  for (const { attrs } of getBinaryNodeChildren(requiredChild(iq, 'privacy'), 'category')) {
    const { name = '', value = '' } = attrs
    if (!PRIVACY_VALUES.get(name)?.includes(value)) throw new StanzaError(400, 'bad-request')
    settings.privacy.set(name, value)
  }
  reply(privacyNode(settings))
}

function setBlocked({ iq, network, account: { settings }, reply }: IqRequest): void {
  const { action, jid } = requiredChild(iq, 'item').attrs
  const other = network.user(jid)
  if (!other || (action !== 'block' && action !== 'unblock')) throw new StanzaError(400, 'bad-request')
  if (action === 'block') settings.blocked.add(other.lid)
  else settings.blocked.delete(other.lid)
  reply(blocklistNode(settings))
}

function setDefaultDisappearing({ iq, account: { settings }, reply }: IqRequest): void {
  const duration = Number(requiredChild(iq, 'disappearing_mode').attrs.duration)
  if (!Number.isInteger(duration) || duration < 0) throw new StanzaError(400, 'bad-request')
  settings.defaultDisappearing = duration
  reply()
}

export const settingsRoutes: IqRoutes = {
  'get abt props': ({ reply }) => reply(node('props', { protocol: 1 })),
  'get privacy privacy': ({ account, reply }) => reply(privacyNode(account.settings)),
  'set privacy privacy': setPrivacy,
  'get blocklist': ({ account, reply }) => reply(blocklistNode(account.settings)),
  'set blocklist item': setBlocked,
  'set disappearing_mode disappearing_mode': setDefaultDisappearing,
  'set urn:xmpp:whatsapp:dirty clean': ({ reply }) => reply(),
}
