import { useState } from 'preact/hooks'
import { take } from '../../shared/api'
import { Field } from '../../shared/fields'
import { type Entered, Form } from '../../shared/form'
import { dateTime } from '../../shared/format'
import { Loading, Notice } from '../../shared/notice'
import { Pairing } from '../../shared/pairing'
import { Action } from '../parts/action'
import { Dialog, DialogButton } from '../parts/dialog'
import { Panel } from '../parts/layout'
import { Secret } from '../parts/secret'
import { isLoggedOut, phoneOf } from '../parts/status'
import { useNumber } from './use-number'

/** Stops after which asking again is all there is to do. */
const ORDINARY = ['requested', 'unlinked', 'pairing_expired']

export function LinkPhone() {
  const { api, instance, params, readOnly, refresh } = useNumber()
  const [link, setLink] = useState<{ linkUrl: string; expiresAt: string }>()
  const reason = instance.disconnectReason
  const connect = (phoneNumber?: string) =>
    take(api.POST('/api/instances/{instanceId}/connect', { params, body: { phoneNumber } })).then(refresh)

  function current() {
    if (readOnly) return <p class="muted">Linking a phone takes a key that may write.</p>
    if (instance.pairingCode || instance.qrCode) return <Pairing {...instance} />
    if (instance.status === 'connecting') return <Loading>Asking WhatsApp for a code…</Loading>
    const advice = 'Show a QR or get a code if you have the phone. If someone else has it, share a link.'
    if (!reason) return <p class="muted">{advice}</p>
    if (isLoggedOut(instance)) {
      return (
        <Notice tone="bad" title={`${phoneOf(instance) ?? 'The number'} was logged out on ${dateTime(reason.at)}`}>
          This was done on the phone or by WhatsApp. The chats are kept. {advice}
        </Notice>
      )
    }
    return (
      <Notice tone="warn" title={reason.message}>
        {ORDINARY.includes(reason.code) ? advice : reason.advice}
      </Notice>
    )
  }

  const actions = (
    <>
      <Action label="Show a QR" look="small" run={() => connect()} />
      <DialogButton label="Get a code" look="small">
        {(close) => (
          <Form submit="Get the code" onSubmit={(entered: Entered) => connect(entered.text('phone')).then(close)}>
            <Field
              label="Phone number"
              name="phone"
              type="tel"
              placeholder="+44 7700 900123"
              help="With the country code."
              required
            />
          </Form>
        )}
      </DialogButton>
      <Action
        label="Share a link"
        look="small"
        run={() => take(api.POST('/api/instances/{instanceId}/link-url', { params })).then(setLink)}
      />
    </>
  )

  return (
    <Panel
      title="Link a phone"
      about="This page moves on by itself once the phone accepts."
      actions={!readOnly && actions}
    >
      {current()}
      {link && (
        <Dialog title="A link for the phone's owner" onClose={() => setLink(undefined)}>
          <p class="muted">
            Whoever opens it can link a phone to {instance.name}, once, until {dateTime(link.expiresAt)}.
          </p>
          <Secret label="Link address" value={link.linkUrl} />
        </Dialog>
      )}
    </Panel>
  )
}
