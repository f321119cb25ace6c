import { useState } from 'preact/hooks'
import type { Schemas } from '../shared/api'
import { Field, Segments } from '../shared/fields'
import { Form } from '../shared/form'
import { address } from '../shared/format'
import { Loading, Notice, ProblemNotice } from '../shared/notice'
import { Pairing } from '../shared/pairing'
import type { LinkState } from './use-link'

const WAYS = [
  ['qr', 'Scan a QR code'],
  ['code', 'Type a code'],
] as const

const STOPS: Record<string, string> = {
  pairing_expired: 'The code ran out',
  pairing_refused: 'WhatsApp gave no code for this number',
  passkey_required: 'WhatsApp asks this account for a passkey, so it cannot be linked yet',
}

export function Linking({ state, link }: { state: LinkState; link: Schemas['LinkProgress'] }) {
  const [asking, setAsking] = useState(false)
  const way = asking || link.pairingCode || (state.byCode && !link.qrCode) ? 'code' : 'qr'

  function choose(next: 'qr' | 'code'): void {
    setAsking(next === 'code')
    if (next === 'qr') void state.start(undefined)
  }

  function current() {
    if (asking) {
      return (
        <Form submit="Get a code" onSubmit={async (entered) => setAsking(!(await state.start(entered.text('phone'))))}>
          <Field
            label="Your WhatsApp number"
            name="phone"
            type="tel"
            help="With the country code."
            placeholder="+44 7700 900123"
            required
          />
        </Form>
      )
    }
    if (link.pairingCode || link.qrCode) {
      return (
        <>
          <Pairing {...link} />
          <Loading>{`Waiting for ${link.phone ? address(link.phone) : 'your phone'}…`}</Loading>
        </>
      )
    }
    if (state.waiting || (link.state === 'pairing' && !link.phone)) return <Loading>Getting a new code…</Loading>
    return (
      <Form submit="Get a new code" onSubmit={state.again}>
        <Notice tone="warn" title={STOPS[link.stoppedBy ?? ''] ?? 'There is no code at the moment'}>
          {link.stoppedBy === 'passkey_required'
            ? 'A new code helps only with another number.'
            : 'Have the phone at hand, then ask for a new one.'}
        </Notice>
      </Form>
    )
  }

  return (
    <div class="stack">
      {!link.phone && <Segments label="How to connect" value={way} options={WAYS} onChange={choose} />}
      <ProblemNotice problem={state.problem} />
      {current()}
    </div>
  )
}
