import { useState } from 'preact/hooks'
import { type Schemas, take } from '../../shared/api'
import { Segments } from '../../shared/fields'
import { count } from '../../shared/format'
import { Empty, Notice, ProblemNotice } from '../../shared/notice'
import { DialogButton } from '../parts/dialog'
import { Stats } from '../parts/figures'
import { HoldBanners } from '../parts/holds'
import { PageHeader } from '../parts/layout'
import { TenantQuotaNotice, useQuotas } from '../parts/quota'
import { SearchBox } from '../parts/search-box'
import { Table } from '../parts/table'
import { useCounts } from '../state/counts'
import { useSession } from '../state/session'
import { useLive, useQuery } from '../state/use-live'
import { useTenants } from '../state/use-tenants'
import { AddNumber } from './add-number'
import { fleetColumns, needsAttention, type Row } from './rows'

/** Rows are added on demand, so a large fleet draws as fast as a small one. */
const ROWS = 50
/** An outage holds every number at once, and the table must stay in sight. */
const BANNERS = 3

type Figure = Exclude<keyof Schemas['InstanceFigures'], 'id'>

export function Fleet() {
  const { api, role, readOnly } = useSession()
  const live = useLive()
  const counts = useCounts()
  const tenants = useTenants()
  const quotas = useQuotas()
  const overview = useQuery(() => take(api.GET('/api/overview')), [], {
    on: ({ type }) => type.startsWith('message.') || type === 'log',
    gapMs: 3000,
    everyMs: 15_000,
  })
  const [search, setSearch] = useState('')
  const [filter, setFilter] = useState<'all' | 'attention'>('all')
  const [shown, setShown] = useState(ROWS)

  const figures = new Map(overview.data?.instances.map((each) => [each.id, each]))
  const all = [...live.instances.values()].map(
    (instance): Row => ({
      instance,
      figures: figures.get(instance.id),
      chats: counts.of(instance.id),
      tenant: tenants.nameOf(instance.tenantId),
      atQuota: quotas.reached(instance.tenantId),
    }),
  )
  const troubled = all.filter(needsAttention)
  const held = all.filter(({ instance }) => instance.holds.length)
  // A phone number is found however it is spaced.
  const term = /^\+?[\d ]+$/.test(search) ? search.replace(/\D/g, '') : search.toLowerCase()
  const found = (filter === 'all' ? all : troubled).filter(({ instance: { name, id, lastPhone }, tenant }) =>
    [name, id, lastPhone, tenant].some((text) => text?.toLowerCase().includes(term)),
  )
  const total = (...fields: Figure[]): number | undefined =>
    overview.data?.instances.flatMap((each) => fields.map((field) => each[field])).reduce((sum, n) => sum + n, 0)
  const mayAdd = role !== 'instance' && !readOnly

  return (
    <>
      <PageHeader title="Numbers" about="Every WhatsApp number that this key covers. Days are counted in UTC.">
        {mayAdd && (
          <DialogButton label="Add a number" icon="plus" look="primary">
            {() => <AddNumber />}
          </DialogButton>
        )}
      </PageHeader>
      <ProblemNotice problem={overview.problem} retry={overview.reload} />
      <TenantQuotaNotice />
      {held.slice(0, BANNERS).map(({ instance }) => (
        <HoldBanners key={instance.id} instance={instance} named />
      ))}
      {held.length > BANNERS && (
        <Notice tone="warn" title={`Messages wait on ${count(held.length)} numbers in all`}>
          Choose Need attention to see them.
        </Notice>
      )}
      <Stats
        stats={[
          {
            label: 'Connected',
            value: all.filter(({ instance }) => instance.status === 'connected').length,
            note: `of ${count(all.length)}`,
          },
          { label: 'Waiting for a person', value: counts.waiting, tone: 'warn' },
          { label: 'Received today', value: total('receivedToday') },
          { label: 'Sent today', value: total('sentToday') },
          { label: 'Failing webhook calls', value: total('failingDeliveries', 'deadDeliveries'), tone: 'bad' },
        ]}
      />
      <section class="card panel">
        <header class="spread">
          <SearchBox label="Search numbers" onSearch={setSearch} />
          <Segments
            label="Show"
            value={filter}
            onChange={setFilter}
            options={[
              ['all', `All (${count(all.length)})`],
              ['attention', `Need attention (${count(troubled.length)})`],
            ]}
          />
        </header>
        <Table
          rows={found.slice(0, shown)}
          more={found.length > shown ? () => setShown(shown + ROWS) : undefined}
          keyOf={({ instance }) => instance.id}
          columns={fleetColumns((tenants.data?.length ?? 0) > 1)}
          empty={
            all.length ? (
              <Empty icon="search" title="No number matches">
                Clear the search, or choose All.
              </Empty>
            ) : (
              <Empty icon="phone" title="No numbers yet">
                {mayAdd
                  ? 'Choose Add a number, with the phone at hand. It takes about a minute.'
                  : 'Ask someone whose key may write to add one.'}
              </Empty>
            )
          }
        />
      </section>
    </>
  )
}
