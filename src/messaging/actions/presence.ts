import { Refusal, required } from '../../platform/base/errors.js'
import { MINUTE } from '../../platform/base/time.js'
import { type Actor, ask } from './ask.js'
import { assertNotPaused, refusalOf } from './holds.js'
import { findPerson, type Typed } from './numbers.js'
import { addressOf, findChat } from './targets.js'

const DEFAULT_HOLD_MINUTES = 5

export interface PresenceRequest {
  type: 'available' | 'unavailable' | 'composing' | 'recording' | 'paused'
  chat?: Typed
  minutes?: number
}

export async function showPresence(actor: Actor, { type, chat, minutes }: PresenceRequest): Promise<void> {
  const { instance } = actor
  const showing = type !== 'unavailable' && type !== 'paused'
  instance.link.requireSession()
  if (showing && instance.settings.behavior.behaviorProfile === 'notification-max') {
    const problem = 'The profile notification-max never shows the account as online or typing'
    throw new Refusal(409, 'behavior_profile', problem, 'Choose another profile with PUT /behavior.')
  }
  if (type === 'available' || type === 'unavailable') {
    return instance.presence.hold(showing, (minutes ?? DEFAULT_HOLD_MINUTES) * MINUTE)
  }
  const jid = await findChat(actor, required(chat, 'chat', ` for the type ${type}`), 'chat')
  if (showing) {
    assertNotPaused(actor)
    const contact = await instance.guard.contact(jid)
    const verdict = instance.guard.check({ chat: jid, origin: 'api', text: '', contact })
    if (verdict.go === 'no') throw refusalOf(verdict)
  }
  const to = await addressOf(actor, jid)
  await ask(actor, ({ account }) => account.setChatState(to, type))
}

/** Gives the contact's JID. */
export async function watchPresence(actor: Actor, contact: Typed): Promise<string> {
  const jid = await findPerson(actor, contact, 'contactId')
  await ask(actor, ({ actions }) => actions.people.watchPresence(jid))
  return jid
}
