import { Refusal } from '../../platform/base/errors.js'
import { MINUTE, SECOND, spoken, within } from '../../platform/base/time.js'
import type { Timings } from '../../platform/base/timings.js'
import { type Failure, failureOf } from '../../whatsapp/actions/failure.js'
import type { Session } from '../../whatsapp/session.js'
import type { SessionSource } from '../../whatsapp/session-source.js'

/** What each of WhatsApp's error codes means for one kind of request. */
export type Causes = Partial<Record<number, () => Refusal>>

export function unanswered(problem: string): Refusal {
  const hint = 'A change may still have been made. Look before you ask again.'
  return new Refusal(503, 'whatsapp_unavailable', problem, hint, 5 * SECOND)
}

function refusalFor(failure: Failure, causes: Causes): Refusal {
  if (failure.is === 'cut-off') return unanswered('The connection ended or timed out before WhatsApp answered')
  if (failure.is === 'no-app-state-key') {
    const hint = 'It does so soon after linking. Keep the phone online and try again.'
    return new Refusal(
      409,
      'phone_not_synced',
      'The phone has not shared the key for this change yet',
      hint,
      10 * SECOND,
    )
  }
  const { code, text } = failure
  const known = causes[code]?.()
  if (known) return known
  if (code === 429)
    return new Refusal(429, 'whatsapp_rate_limited', 'WhatsApp says this is asked too often', undefined, MINUTE)
  if (code >= 500) return unanswered(`WhatsApp failed with error ${code}: ${text}`)
  return new Refusal(400, 'whatsapp_refused', `WhatsApp refused with error ${code}: ${text}`)
}

/** Puts an action's requests to WhatsApp. */
export class Asker {
  constructor(
    private readonly timings: Timings,
    private readonly link: SessionSource,
  ) {}

  /** The one way to WhatsApp for an action: it bounds the wait, and turns a failure into a refusal that names its cause. */
  async ask<T>(query: (session: Session) => Promise<T>, causes: Causes = {}): Promise<T> {
    const session = this.link.requireSession()
    const ms = 2 * this.timings.ackMs
    const answer = await within(
      ms,
      query(session).then((value) => ({ value })),
    ).catch((error: unknown) => {
      const failure = failureOf(error) ?? (this.link.session === session ? undefined : ({ is: 'cut-off' } as const))
      throw failure ? refusalFor(failure, causes) : error
    })
    if (!answer) throw unanswered(`WhatsApp did not answer within ${spoken(ms)}`)
    return answer.value
  }
}
