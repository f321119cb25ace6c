import { setTimeout as sleep } from 'node:timers/promises'
import { type BinaryNode, getAllBinaryNodeChildren } from '@whiskeysockets/baileys'
import { profileRoutes } from '../../people/profile.js'
import { checkLogOut } from '../../rules/login.js'
import { groupInfoRoutes } from '../groups/info.js'
import { groupInviteRoutes } from '../groups/invites.js'
import { groupMemberRoutes } from '../groups/members.js'
import { activate, type Login } from '../login/login.js'
import { mediaRoutes } from '../media/host.js'
import { iqError, iqResult, requiredChild, StanzaError } from '../stanza.js'
import { appStateRoutes } from '../sync/app-state.js'
import { keyQueryRoutes } from './key-queries.js'
import { mexRoutes } from './mex.js'
import { orderRoutes } from './orders.js'
import { preKeyRoutes } from './pre-keys.js'
import { privacyTokenRoutes } from './privacy-tokens.js'
import { settingsRoutes } from './settings.js'
import { usyncRoutes } from './usync.js'

export interface IqRequest extends Login {
  iq: BinaryNode
  reply(...content: BinaryNode[]): void
}

/** Handlers by `<type> <xmlns> <tag of a child>`, or without a tag when there is no child. Each one replies, or throws a StanzaError. */
export type IqRoutes = Record<string, (request: IqRequest) => void | Promise<void>>

const routes: IqRoutes = {
  'get w:p': ({ reply }) => reply(),
  'get w:p ping': ({ reply }) => reply(),
  'set passive active': (request) => {
    request.reply()
    activate(request)
  },
  'set passive passive': ({ device, reply }) => {
    device.pending.detach()
    reply()
  },
  'set md remove-companion-device': (request) => {
    checkLogOut(request, requiredChild(request.iq, 'remove-companion-device'))
    request.reply()
    request.account.unlink()
  },
  ...appStateRoutes,
  ...groupInfoRoutes,
  ...groupInviteRoutes,
  ...groupMemberRoutes,
  ...keyQueryRoutes,
  ...mediaRoutes,
  ...mexRoutes,
  ...orderRoutes,
  ...preKeyRoutes,
  ...privacyTokenRoutes,
  ...profileRoutes,
  ...settingsRoutes,
  ...usyncRoutes,
}

export async function answerIq(login: Login, iq: BinaryNode): Promise<void> {
  const { type } = iq.attrs
  if ((type !== 'get' && type !== 'set') || login.account.faults.stalled?.(iq)) return
  const { slow } = login.account.faults
  if (!slow?.matches(iq)) return answer(login, iq)
  // Not awaited: the stanzas behind a slow query are served meanwhile.
  const waiting = typeof slow.wait === 'number' ? sleep(slow.wait, undefined, { ref: false }) : slow.wait
  waiting.then(() => (login.connection.open ? answer(login, iq) : undefined)).catch(() => login.connection.drop())
}

async function answer(login: Login, iq: BinaryNode): Promise<void> {
  const { type, xmlns } = iq.attrs
  // Clients order the children of a request as they like.
  const names = getAllBinaryNodeChildren(iq).map(({ tag }) => `${type} ${xmlns} ${tag}`)
  const handle = routes[names.length ? (names.find((name) => name in routes) ?? '') : `${type} ${xmlns}`]
  try {
    if (!handle) throw new StanzaError(501, 'feature-not-implemented')
    await handle({ ...login, iq, reply: (...content) => login.connection.send(iqResult(iq, content)) })
  } catch (error) {
    if (!(error instanceof StanzaError)) throw error
    login.connection.send(iqError(iq, error))
  }
}
