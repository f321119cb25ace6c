import { take } from '../../shared/api'
import { dateTime } from '../../shared/format'
import { Await } from '../parts/layout'
import { useQuery } from '../state/use-live'
import { useNumber } from './use-number'

const TRIES_SHOWN = 5

export function DeliveryDetail({ deliveryId }: { deliveryId: string }) {
  const { api, path } = useNumber()
  const params = { path: { ...path, deliveryId } }
  const loaded = useQuery(() => take(api.GET('/api/instances/{instanceId}/deliveries/{deliveryId}', { params })), [])
  return (
    <Await loaded={loaded}>
      {({ delivery: { tries, nextAttemptAt, payload } }) => (
        <>
          {nextAttemptAt && <p>The next try is at {dateTime(nextAttemptAt)}.</p>}
          {tries
            .slice(-TRIES_SHOWN)
            .reverse()
            .map(({ at, status, durationMs, error, warning }) => (
              <p key={at}>
                {error ?? warning ?? `Answered ${status}`}
                <small>
                  {dateTime(at)} · {durationMs} ms
                </small>
              </p>
            ))}
          <pre class="payload">{JSON.stringify(payload, null, 2)}</pre>
        </>
      )}
    </Await>
  )
}
