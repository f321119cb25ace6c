import { useState } from 'preact/hooks'
import { type Schemas, take } from '../../shared/api'
import { Segments } from '../../shared/fields'
import { dateTime } from '../../shared/format'
import { Badge, Empty } from '../../shared/notice'
import { Action, Destructive } from '../parts/action'
import { DialogButton } from '../parts/dialog'
import { Panel } from '../parts/layout'
import { LoadedTable } from '../parts/table'
import { about } from '../state/use-live'
import { usePages } from '../state/use-pages'
import { DeliveryDetail } from './delivery-detail'
import { useNumber } from './use-number'

type Delivery = Schemas['Delivery']

const FILTERS = [
  ['all', 'All'],
  ['pending', 'Pending'],
  ['dead', 'Dead letters'],
] as const

function stateOf({ state, attempts, warning }: Delivery) {
  if (state === 'delivered' && warning) return <Badge tone="warn">Warning</Badge>
  if (state === 'delivered') return <Badge tone="good">Delivered</Badge>
  if (state === 'dead') return <Badge tone="bad">Dead</Badge>
  return attempts ? <Badge tone="warn">Retrying</Badge> : <Badge tone="plain">Waiting</Badge>
}

export function Deliveries() {
  const { api, instance, path, params } = useNumber()
  const [filter, setFilter] = useState<(typeof FILTERS)[number][0]>('all')
  const pages = usePages(
    async (cursor) => {
      const query = { cursor, state: filter === 'all' ? undefined : filter }
      const page = await take(api.GET('/api/instances/{instanceId}/deliveries', { params: { path, query } }))
      return [page.deliveries, page.nextCursor]
    },
    [filter],
    { on: about(instance.id, 'message.', 'log'), everyMs: 3000 },
  )
  const replay = (deliveryId: string) =>
    take(
      api.POST('/api/instances/{instanceId}/deliveries/{deliveryId}/replay', {
        params: { path: { ...path, deliveryId } },
      }),
    ).then(pages.reload)
  const replayAll = () =>
    take(
      api.POST('/api/instances/{instanceId}/deliveries/replay', { params, body: { since: instance.createdAt } }),
    ).then(pages.reload)

  const actions = (
    <>
      {pages.data?.some(({ state }) => state === 'dead') && (
        <Destructive
          label="Replay all"
          look="small"
          question="Replay every dead letter?"
          effect="Your receiver gets each of them again, and its replies go to the customers."
          run={replayAll}
        />
      )}
      <Segments label="Show" value={filter} options={FILTERS} onChange={setFilter} />
    </>
  )
  return (
    <Panel title="Webhook deliveries" about="Each call to your receivers, newest first" actions={actions} flush>
      <LoadedTable
        pages={pages}
        keyOf={({ id }) => id}
        empty={
          <Empty icon="send" title="No deliveries to show">
            {filter === 'all'
              ? 'Set a webhook under Settings, and each incoming message is listed here.'
              : 'Choose All to see the others.'}
          </Empty>
        }
        columns={[
          {
            title: 'Event',
            look: 'main',
            cell: ({ event, endpoint, tries, warning }) => (
              <>
                <code class="clip">{event}</code>
                <small class="clip">
                  {tries.at(-1)?.error ?? warning ?? (endpoint === 'instance' ? "The number's webhook" : endpoint)}
                </small>
              </>
            ),
          },
          { title: 'State', cell: stateOf },
          { title: 'Tries', look: 'figure minor', cell: ({ attempts }) => attempts },
          { title: 'Created', look: 'minor', cell: ({ createdAt }) => dateTime(createdAt) },
          {
            title: 'Actions',
            look: 'actions',
            cell: ({ id, state }) => (
              <>
                {state === 'dead' && <Action label="Replay" look="small" run={() => replay(id)} />}
                <DialogButton label="Details" title="Delivery" look="small">
                  {() => <DeliveryDetail deliveryId={id} />}
                </DialogButton>
              </>
            ),
          },
        ]}
      />
    </Panel>
  )
}
