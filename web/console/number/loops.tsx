import { take } from '../../shared/api'
import { address, dateTime } from '../../shared/format'
import { Notice } from '../../shared/notice'
import { Action } from '../parts/action'
import { about, useQuery } from '../state/use-live'
import { useNumber } from './use-number'

/** A notice for each chat in which a loop has paused the bot. */
export function LoopNotices() {
  const { api, instance, path, params } = useNumber()
  const { data, reload } = useQuery(
    () => take(api.GET('/api/instances/{instanceId}/loops', { params })),
    [instance.id],
    {
      on: about(instance.id, 'loop.'),
      everyMs: 60_000,
    },
  )
  const resume = (phone: string) => () =>
    take(api.DELETE('/api/instances/{instanceId}/loops/{phone}', { params: { path: { ...path, phone } } })).then(reload)
  return (
    <>
      {data?.chats.map(({ jid, reason, until }) => (
        <Notice
          key={jid}
          tone="warn"
          title={`The bot is paused for ${address(jid)}`}
          action={<Action label="Resume the bot" look="small" run={resume(jid)} />}
        >
          This contact seems to be a machine. {reason} The bot is back at {dateTime(until)}.
        </Notice>
      ))}
    </>
  )
}
