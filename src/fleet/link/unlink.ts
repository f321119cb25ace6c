import type { DisconnectReason } from '../../delivery/events/link-state.js'
import { messageOf } from '../../platform/base/errors.js'
import { within } from '../../platform/base/time.js'
import type { Timings } from '../../platform/base/timings.js'
import type { Session } from '../../whatsapp/session.js'
import type { SessionEvent } from '../../whatsapp/types.js'
import { barsLogin, judgeClose, reasonOf } from './close-policy.js'

export interface Unlinking {
  /** The session that is logged in, if there is one. It is closed in any case. */
  session?: Session
  /** Why the number is offline. */
  reason: DisconnectReason | null
  /** Opens a session that nothing sends through. Undefined when this process may not dial. */
  dial(onEvent: (event: SessionEvent) => void): Promise<Session | undefined>
  /** Whether to store the messages that wait at the server first. */
  collect: boolean
  timings: Pick<Timings, 'ackMs' | 'handshakeMs'>
  signal: AbortSignal
}

const UNCONFIRMED = 'WhatsApp did not confirm it'
const LEFT_BEHIND = 'not all waiting messages could be fetched first, and the rest are only on the phone'

/**
 * Takes the device off the phone's list, logging in for a moment if need be, and gives the reason to record:
 * `unlinked` when WhatsApp has confirmed that it is gone, and otherwise `logout_failed`.
 */
export async function logOutDevice(unlinking: Unlinking): Promise<DisconnectReason> {
  const { reason, collect, timings } = unlinking
  if (!unlinking.session && reason && barsLogin(reason)) {
    return reasonOf('logout_failed', `no login was tried: ${reason.message}`)
  }
  let collected = !collect
  // When an answer is lost, the next login shows whether the device is gone.
  for (const open of [unlinking.session, undefined]) {
    const session = open ?? (await logInBriefly(unlinking))
    if ('code' in session) return session
    collected ||= await session.collect(2 * timings.ackMs)
    if (await session.logOut(timings.ackMs)) return reasonOf('unlinked', collected ? undefined : LEFT_BEHIND)
  }
  return reasonOf('logout_failed', UNCONFIRMED)
}

/** A session that is logged in, or the outcome of the whole unlinking if there is none to be had. */
async function logInBriefly({ dial, timings, signal }: Unlinking): Promise<Session | DisconnectReason> {
  let settle: (event?: SessionEvent) => void = () => {}
  const outcome = new Promise<SessionEvent | undefined>((resolve) => {
    settle = resolve
  })
  const giveUp = (): void => settle()
  signal.addEventListener('abort', giveUp)
  try {
    const session = await dial((event) => (event.type === 'open' || event.type === 'closed') && settle(event))
    if (!session) return reasonOf('logout_failed', 'the gateway is stopping')
    const event = await within(timings.handshakeMs, outcome)
    if (event?.type === 'open') return session
    await session.close()
    if (event?.type !== 'closed') return reasonOf('logout_failed', 'WhatsApp did not answer')
    const { reaction, reason } = judgeClose(event.cause, { linked: true, pairing: false })
    return reaction === 'wipe' ? reasonOf('unlinked') : reasonOf('logout_failed', reason.message)
  } catch (error) {
    return reasonOf('logout_failed', messageOf(error))
  } finally {
    signal.removeEventListener('abort', giveUp)
  }
}

/** What the answer to a deletion says about the numbers whose phones may still list the gateway. */
export function deletionAnswer(done: string, stillListed: string[]): { message: string; loggedOut: boolean } {
  if (!stillListed.length) return { message: done, loggedOut: true }
  const { advice } = reasonOf('logout_failed')
  return { message: `${done}, but logging out failed for ${stillListed.join(', ')}. ${advice}`, loggedOut: false }
}
