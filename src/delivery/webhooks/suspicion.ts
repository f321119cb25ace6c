import type { Call } from './call.js'
import type { Delivery } from './lines.js'
import { triesIn } from './tries.js'

// A receiver that is down fails everything, and the order must hold. One that takes a later payload while failing
// the head of the line has a quarrel with the head only, which then steps aside. The two tries must start close
// together, or a receiver that came back between them would look the same. So after a quick failure the later
// payload follows at once, and where failing takes long it goes while the head's call is still open.

/** A receiver with one worker answers nothing beside a slow call, so every fourth try it is asked afterwards. */
const AFTERWARDS_EVERY = 4

/** How long the head's call has the receiver to itself. */
export const headStartMs = (timeoutMs: number): number => timeoutMs / 10

interface Limits {
  holdMs: number
  timeoutMs: number
}

const heldEnough = ({ aside, failing_since }: Delivery, holdMs: number): boolean =>
  !aside && failing_since !== null && Date.now() - failing_since >= holdMs

const askedAfterwards = ({ attempts }: Delivery): boolean => (attempts + 1) % AFTERWARDS_EVERY === 0

/** Whether the next payload goes beside the try of `head` that is about to start. */
export function triesNextBeside(head: Delivery, { holdMs, timeoutMs }: Limits): boolean {
  if (!heldEnough(head, holdMs) || head.not_before || askedAfterwards(head)) return false
  return (triesIn(head.tries).at(-1)?.durationMs ?? 0) > headStartMs(timeoutMs)
}

/** Whether a later payload goes after this failed call. `succeededAt` is the endpoint's last success in any chat. */
export function triesLaterAfter(
  head: Delivery,
  call: Call,
  { holdMs, timeoutMs }: Limits,
  succeededAt: number,
): boolean {
  if (!heldEnough(head, holdMs) || call.retryAfterMs) return false
  if (call.durationMs > headStartMs(timeoutMs) && !askedAfterwards(head)) return false
  const reached = call.status !== null || call.timedOut || /closed|reset|hang up/i.test(call.error ?? '')
  return reached || succeededAt >= call.at
}
