import { useEffect, useRef, useState } from 'preact/hooks'
import type { Schemas } from '../shared/api'
import { Problem } from '../shared/problem'
import { useTask } from '../shared/use-task'
import type { LinkState } from './use-link'

/** Each new code makes the phone show a notice, so a page that was left open stops asking. */
const RENEWALS = 4

/** A touch screen is probably the phone itself, which cannot scan its own QR. */
export const ON_PHONE = matchMedia('(pointer: coarse)').matches

/** Which way the visitor pairs. Asks for a new code or QR when the last has lapsed. */
export function usePairing(link: Schemas['LinkProgress'], request: LinkState['request']) {
  const [asking, setAsking] = useState(ON_PHONE && !link.phone && !link.pairingCode)
  const wish = useRef({ phone: link.pairingPhone ?? undefined, tries: 0 }).current
  const { busy, problem, run } = useTask()

  const lapsed = wish.tries === 0 || link.stoppedBy === 'pairing_expired'
  const due = link.state === 'idle' && lapsed && wish.tries <= RENEWALS && !asking && !problem

  useEffect(() => {
    if (!due || busy) return
    wish.tries++
    void run(() => request(wish.phone))
  }, [link])

  function start(phone: string | undefined): Promise<boolean> {
    Object.assign(wish, { phone, tries: 1 })
    return run(async () => {
      // The server would take an empty number as a request for a QR.
      if (phone === '') throw new Problem('No number', undefined, 400, 'invalid_phone')
      await request(phone)
    })
  }

  return {
    /** The visitor is to type a number. */
    asking,
    byCode: asking || Boolean(link.pairingCode || (wish.phone && !link.qrCode)),
    busy: busy || due,
    problem,
    ask: () => setAsking(true),
    getCode: async (phone: string) => setAsking(!(await start(phone))),
    getQr() {
      setAsking(false)
      void start(undefined)
    },
    again: () => start(wish.phone),
  }
}
