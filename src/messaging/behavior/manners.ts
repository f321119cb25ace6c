import type { Instance } from '../../fleet/instance/instance.js'
import { chatKind } from '../../platform/base/address.js'
import { SECOND, sleep } from '../../platform/base/time.js'
import type { SendRequest } from '../outbound/draft.js'

/** A phone drops the typing indicator unless it is renewed. */
const TYPING_RENEWAL_MS = 10 * SECOND

export interface Manners {
  typingSimulation: boolean
  delayEnabled: boolean
}

/** The profile's settings under the request's overrides. Nothing makes `notification-max` type. */
export function mannersOf({ settings: { behavior } }: Instance, request: SendRequest): Manners {
  const reacting = request.draft.type === 'reaction'
  const mayType = !reacting && behavior.behaviorProfile !== 'notification-max'
  return {
    typingSimulation: mayType && (request.typingSimulation ?? behavior.typingSimulation),
    delayEnabled: !reacting && (request.delayEnabled ?? behavior.delayEnabled),
  }
}

export interface LeadIn {
  to: string
  text: string
  request: SendRequest
  /** The pacing wait, which reading and typing fill rather than add to. */
  atLeastMs: number
  atMostMs: number
}

/** What a person does before a message goes out: read, pause, type. None of it can fail the send. */
export async function leadIn(instance: Instance, { to, text, request, atLeastMs, atMostMs }: LeadIn): Promise<void> {
  const { guard, link, signal, settings, presence } = instance
  const { typingSimulation, delayEnabled } = mannersOf(instance, request)
  const inChat = ['direct', 'group'].includes(chatKind(to))
  const ignore = (): void => {}
  presence.beforeSend()
  if (request.answers && settings.behavior.behaviorProfile !== 'notification-max') {
    link.session?.account.markRead(request.answers).catch(ignore)
  }
  const pauseMs = Math.min(delayEnabled ? (0.5 + 1.5 * Math.random()) * SECOND : 0, atMostMs / 2)
  const typingMs = typingSimulation && inChat ? Math.min(guard.typingMs(text), atMostMs - pauseMs) : 0
  await sleep(Math.max(pauseMs, atLeastMs - typingMs), signal)
  if (typingMs <= 0) return
  const state = request.draft.type === 'audio' ? 'recording' : 'composing'
  for (let left = typingMs; left > 0 && !signal.aborted; left -= TYPING_RENEWAL_MS) {
    if (!mannersOf(instance, request).typingSimulation) return
    link.session?.account.setChatState(to, state).catch(ignore)
    await sleep(Math.min(left, TYPING_RENEWAL_MS), signal)
  }
  await link.session?.account.setChatState(to, 'paused').catch(ignore)
}
