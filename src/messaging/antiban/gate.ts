import { chatKind } from '../../platform/base/address.js'
import { DAY, MINUTE } from '../../platform/base/time.js'
import { sha256 } from '../../platform/base/tokens.js'
import type { Allowances } from './allowances.js'
import type { Ledger } from './ledger.js'
import { followUpHold, newGroupHold, strangerHold } from './rules/contact-graph.js'
import { healthHold } from './rules/health.js'
import { chatCapHold, rateHold, sameTextHold } from './rules/rate-limiter.js'
import { throttleHold } from './rules/reconnect-throttle.js'
import { replyRatioHold } from './rules/reply-ratio.js'
import { timelockHold } from './rules/timelock.js'
import { longest } from './rules/wait.js'
import { warmupHold } from './rules/warmup.js'
import { type AntiBanConfig, type Limits, moduleOn } from './settings.js'
import type { GuardState } from './state.js'
import type { Attempt, ContactFacts, Hold, Send, Wait } from './types.js'

/** All that the rules read, at one moment. */
export interface Scene {
  config: AntiBanConfig
  limits: Limits
  allowances: Allowances
  state: GuardState
  ledger: Ledger
  /** Sends that have passed the gate and are not in the ledger yet. */
  open: Send[]
  now: number
  /** The system clock, which the facts about a contact go by. */
  systemNow: number
}

export function kindOfSend(
  origin: Attempt['origin'],
  { lastInboundAt, unanswered }: Pick<ContactFacts, 'lastInboundAt' | 'unanswered'>,
  systemNow: number,
): Pick<Send, 'class' | 'cold'> {
  const cold = origin !== 'reply' && (lastInboundAt === null || lastInboundAt <= systemNow - DAY)
  return { class: cold || unanswered > 0 ? 'other' : 'answer', cold }
}

export function classify({ chat, origin, text, contact }: Attempt, { open, systemNow }: Scene): Send {
  const { lastInboundAt, lastOutboundAt } = contact
  const { class: sendClass, cold } = kindOfSend(origin, contact, systemNow)
  // The contact's facts do not yet show an answer that is still being typed.
  const answered = open.some((send) => send.chat === chat && send.class === 'answer')
  return {
    chat,
    class: answered ? 'other' : sendClass,
    cold,
    stranger: cold && lastInboundAt === null && lastOutboundAt === null && chatKind(chat) === 'direct',
    textHash: cold && text.trim() ? sha256(text.trim()).slice(0, 16) : null,
  }
}

export function pauseHold({ config, limits, state, now }: Scene): Wait | undefined {
  if (state.paused) {
    const reason = 'Sending is paused. Resume it with POST antiban-v2/resume.'
    // A pause has no end, so the wait is only how soon it is worth asking again.
    return { go: 'wait', ms: MINUTE, rule: 'paused', scope: 'instance', holds: 'all', reason }
  }
  return config.v2.enabled && !state.riskAccepted ? healthHold(state.troubles, limits.pauseAtRisk, now) : undefined
}

/** The rules that no place in the line gets a send past. They are asked again just before the wire. */
export function stopHold(scene: Scene, { chat, origin, contact }: Attempt): Hold | undefined {
  if (contact.optedOut && origin !== 'reply') {
    const reason =
      'This contact has opted out. They can send a start keyword, or you can take them off the opt-out list.'
    return { go: 'no', rule: 'opt_out', reason }
  }
  const newChat = origin !== 'reply' && contact.lastInboundAt === null && chatKind(chat) === 'direct'
  const locked = newChat && scene.config.v2.enabled ? timelockHold(scene.state.timelock, scene.now) : undefined
  return pauseHold(scene) ?? locked
}

/** The contact's facts as they will be once the open sends to them have gone out. */
function withOpenSends(contact: ContactFacts, count: number, systemNow: number): ContactFacts {
  if (!count) return contact
  return { ...contact, sent: contact.sent + count, unanswered: contact.unanswered + count, lastOutboundAt: systemNow }
}

function contactHolds({ config, state, open, now, systemNow }: Scene, send: Send, facts: ContactFacts) {
  const graph = moduleOn(config, 'contactGraph')
  if (chatKind(send.chat) !== 'direct') return [graph ? newGroupHold(facts, systemNow) : undefined]
  const contact = withOpenSends(facts, open.filter(({ chat }) => chat === send.chat).length, systemNow)
  const openStrangers = open.filter(({ stranger }) => stranger).length
  return [
    moduleOn(config, 'replyRatio') ? replyRatioHold(contact, systemNow) : undefined,
    graph ? followUpHold(contact, systemNow) : undefined,
    graph && send.stranger ? strangerHold(state.strangers, openStrangers, now) : undefined,
  ]
}

function coldHolds({ config, limits, state, ledger, open, now }: Scene, send: Send) {
  const { coldSends } = ledger
  const { reconnectedAt } = state
  const openCold = open.filter(({ cold }) => cold).length
  return [
    chatCapHold(send, ledger, open, limits, now),
    sameTextHold(send, ledger, open, limits, now),
    moduleOn(config, 'warmup') ? warmupHold(state.warmupStartedAt ?? now, coldSends, openCold, now) : undefined,
    moduleOn(config, 'reconnectThrottle') && reconnectedAt !== null
      ? throttleHold(reconnectedAt, coldSends.countAfter(reconnectedAt - 1) + openCold, limits.maxPerMinute, now)
      : undefined,
  ]
}

/** Every rule but pacing. Of several waits the longest is named, as that is when the send can really go. */
export function holdFor(scene: Scene, attempt: Attempt, send: Send): Hold | undefined {
  const stop = stopHold(scene, attempt)
  if (stop && (stop.go === 'no' || stop.scope === 'instance')) return stop
  const cold = send.cold ? [...coldHolds(scene, send), ...contactHolds(scene, send, attempt.contact)] : []
  return longest([stop, rateHold(scene.ledger, scene.open, scene.allowances[send.class], scene.now), ...cold])
}
