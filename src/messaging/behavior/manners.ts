import { chatKind } from '../../platform/base/address.js'
import { SECOND, sleep } from '../../platform/base/time.js'
import type { SessionSource } from '../../whatsapp/session-source.js'
import type { Guard } from '../antiban/guard.js'
import type { SendRequest } from '../outbound/draft.js'
import type { Presence } from './presence.js'
import type { Behavior } from './settings.js'

/** A phone drops the typing indicator unless it is renewed. */
const TYPING_RENEWAL_MS = 10 * SECOND

export interface Manners {
  typingSimulation: boolean
  delayEnabled: boolean
}

export interface LeadIn {
  to: string
  text: string
  request: SendRequest
  /** The pacing wait, which reading and typing fill rather than add to. */
  atLeastMs: number
  atMostMs: number
}

interface EtiquetteNeeds {
  signal: AbortSignal
  link: SessionSource
  guard: Guard
  presence: Presence
  behavior: () => Behavior
}

/** How the account behaves around a send. */
export class Etiquette {
  constructor(private readonly needs: EtiquetteNeeds) {}

  /** The profile's settings under the request's overrides. Nothing makes `notification-max` type. */
  mannersOf(request: SendRequest): Manners {
    const behavior = this.needs.behavior()
    const reacting = request.draft.type === 'reaction'
    const mayType = !reacting && behavior.behaviorProfile !== 'notification-max'
    return {
      typingSimulation: mayType && (request.typingSimulation ?? behavior.typingSimulation),
      delayEnabled: !reacting && (request.delayEnabled ?? behavior.delayEnabled),
    }
  }

  /** What a person does before a message goes out: read, pause, type. None of it can fail the send. */
  async leadIn({ to, text, request, atLeastMs, atMostMs }: LeadIn): Promise<void> {
    const { guard, link, signal, presence } = this.needs
    const { typingSimulation, delayEnabled } = this.mannersOf(request)
    const inChat = ['direct', 'group'].includes(chatKind(to))
    const ignore = (): void => {}
    presence.beforeSend()
    if (request.answers && this.needs.behavior().behaviorProfile !== 'notification-max') {
      link.session?.account.markRead(request.answers).catch(ignore)
    }
    const pauseMs = Math.min(delayEnabled ? (0.5 + 1.5 * Math.random()) * SECOND : 0, atMostMs / 2)
    const typingMs = typingSimulation && inChat ? Math.min(guard.typingMs(text), atMostMs - pauseMs) : 0
    await sleep(Math.max(pauseMs, atLeastMs - typingMs), signal)
    if (typingMs <= 0) return
    const state = request.draft.type === 'audio' ? 'recording' : 'composing'
    for (let left = typingMs; left > 0 && !signal.aborted; left -= TYPING_RENEWAL_MS) {
      if (!this.mannersOf(request).typingSimulation) return
      link.session?.account.setChatState(to, state).catch(ignore)
      await sleep(Math.min(left, TYPING_RENEWAL_MS), signal)
    }
    await link.session?.account.setChatState(to, 'paused').catch(ignore)
  }
}
