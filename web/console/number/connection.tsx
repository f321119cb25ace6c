import { take } from '../../shared/api'
import { dateTime } from '../../shared/format'
import { Notice } from '../../shared/notice'
import { Action, Destructive } from '../parts/action'
import { banOf, phoneOf } from '../parts/status'
import { useNumber } from './use-number'

/** The state of a number that is linked. */
export function Connection() {
  const { api, instance, params, refresh } = useNumber()
  const { status, connectedAt, disconnectReason: reason } = instance
  if (status === 'disconnected') {
    const connect = (force?: boolean) =>
      take(api.POST('/api/instances/{instanceId}/connect', { params, body: { force } })).then(refresh)
    const ban = banOf(instance)
    if (ban && reason) {
      const until = reason.until ? ` until ${dateTime(reason.until)}` : ''
      const anyway = (
        <Destructive
          label="Connect anyway"
          look="small"
          question="Log in before the ban has ended?"
          effect="Do this only if WhatsApp on the phone shows that the ban is over."
          run={() => connect(true)}
        />
      )
      return (
        <Notice
          tone="bad"
          title={`${phoneOf(instance) ?? 'This number'} is ${ban.toLowerCase()}${until}`}
          action={anyway}
        >
          {reason.message}. Open WhatsApp on the phone, which says more and may offer a review.
          {reason.until &&
            ' The number logs in again when the ban ends, unless it was taken offline. Stop what caused the ban: the next may be for good.'}
        </Notice>
      )
    }
    return (
      <Notice
        tone="bad"
        title={reason?.message ?? 'The number is offline'}
        action={<Action label="Connect" look="small" run={() => connect()} />}
      >
        {reason && reason.code !== 'requested' ? reason.advice : 'Connect it to receive and send again.'}
      </Notice>
    )
  }
  const disconnect = (
    <Destructive
      label="Disconnect"
      look="small"
      question={`Take ${instance.name} offline?`}
      effect="It receives and sends nothing until you connect it again. The phone stays linked."
      run={() => take(api.POST('/api/instances/{instanceId}/disconnect', { params })).then(refresh)}
    />
  )
  return connectedAt ? (
    <Notice tone="good" title="Linked and online" action={disconnect}>
      Since {dateTime(connectedAt)}
    </Notice>
  ) : (
    <Notice tone="warn" title="Connecting to WhatsApp" action={disconnect}>
      {reason ? `${reason.message}. ${reason.advice}` : 'This takes a few seconds.'}
    </Notice>
  )
}
