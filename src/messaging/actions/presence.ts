import { Refusal, required } from '../../platform/base/errors.js'
import { MINUTE } from '../../platform/base/time.js'
import type { SessionSource } from '../../whatsapp/session-source.js'
import type { Guard } from '../antiban/guard.js'
import type { Presence } from '../behavior/presence.js'
import type { Behavior } from '../behavior/settings.js'
import type { Asker } from './ask.js'
import { assertNotPaused, refusalOf } from './holds.js'
import type { Numbers, Typed } from './numbers.js'
import type { Targets } from './targets.js'

const DEFAULT_HOLD_MINUTES = 5

export interface PresenceRequest {
  type: 'available' | 'unavailable' | 'composing' | 'recording' | 'paused'
  chat?: Typed
  minutes?: number
}

interface PresenceCommandsNeeds {
  link: SessionSource
  guard: Guard
  presence: Presence
  asker: Asker
  targets: Targets
  numbers: Numbers
  behavior: () => Behavior
}

/** Shows the account as online or typing, and watches others. */
export class PresenceCommands {
  constructor(private readonly needs: PresenceCommandsNeeds) {}

  async show({ type, chat, minutes }: PresenceRequest): Promise<void> {
    const { link, guard, presence, asker, targets, behavior } = this.needs
    const showing = type !== 'unavailable' && type !== 'paused'
    link.requireSession()
    if (showing && behavior().behaviorProfile === 'notification-max') {
      const problem = 'The profile notification-max never shows the account as online or typing'
      throw new Refusal(409, 'behavior_profile', problem, 'Choose another profile with PUT /behavior.')
    }
    if (type === 'available' || type === 'unavailable') {
      return presence.hold(showing, (minutes ?? DEFAULT_HOLD_MINUTES) * MINUTE)
    }
    const jid = await targets.findChat(required(chat, 'chat', ` for the type ${type}`), 'chat')
    if (showing) {
      assertNotPaused(guard)
      const contact = await guard.contact(jid)
      const verdict = guard.check({ chat: jid, origin: 'api', text: '', contact })
      if (verdict.go === 'no') throw refusalOf(verdict)
    }
    const to = await targets.addressOf(jid)
    await asker.ask(({ account }) => account.setChatState(to, type))
  }

  /** Gives the contact's JID. */
  async watch(contact: Typed): Promise<string> {
    const jid = await this.needs.numbers.findPerson(contact, 'contactId')
    await this.needs.asker.ask(({ actions }) => actions.people.watchPresence(jid))
    return jid
  }
}
