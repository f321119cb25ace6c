import { type Schemas, take } from '../../shared/api'
import { count } from '../../shared/format'
import { ProblemNotice } from '../../shared/notice'
import { useTask } from '../../shared/use-task'
import { Gauge, Stats } from '../parts/figures'
import { Await, PageHeader, Panel } from '../parts/layout'
import { QuotaBadge } from '../parts/quota'
import { TrafficChart } from '../parts/traffic-chart'
import { go, href, useRoute } from '../state/route'
import { useSession } from '../state/session'
import { useQuery } from '../state/use-live'
import { daysOf, isMonth, MonthPicker, thisMonth } from './month-picker'
import { ByNumber, ByTenant } from './usage-tables'

function saveAs(name: string, file: Blob): void {
  const link = Object.assign(document.createElement('a'), { href: URL.createObjectURL(file), download: name })
  link.click()
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000)
}

const Quota = ({ tenant: { sent, quota, quotaReached } }: { tenant: Schemas['TenantMonth'] }) =>
  quota === null ? null : (
    <Panel title="Quota" actions={quotaReached && <QuotaBadge />}>
      <Gauge label={`Messages sent, with ${count(Math.max(quota - sent, 0))} left`} value={sent} limit={quota} />
    </Panel>
  )

/** At `#/usage/<month>/<tenant>`, so that a month's bill has an address. */
export function Usage() {
  const { api, role } = useSession()
  const [, asked = '', tenantId] = useRoute()
  const month = isMonth(asked) ? asked : thisMonth()
  const days = daysOf(month)
  const report = useQuery(
    () =>
      Promise.all([
        take(api.GET('/api/usage/monthly', { params: { query: { month, tenantId } } })),
        take(api.GET('/api/usage', { params: { query: { from: days[0], to: days.at(-1), tenantId } } })),
      ]),
    [month, tenantId],
    { everyMs: 15_000 },
  )
  const download = useTask()
  async function saveCsv(): Promise<void> {
    const query = { month, tenantId }
    saveAs(`usage-${month}.csv`, await take(api.GET('/api/usage/monthly.csv', { params: { query }, parseAs: 'blob' })))
  }
  const ofAll = role === 'operator' && !tenantId
  const only = ofAll ? undefined : report.data?.[0].tenants[0]

  return (
    <>
      <PageHeader
        title={tenantId && only ? `Usage of ${only.name}` : 'Usage'}
        about="Months are counted in UTC. Quotas count sent messages."
      >
        {tenantId && (
          <a class="button" href={href('usage', month)}>
            All tenants
          </a>
        )}
        <MonthPicker month={month} onChange={(next) => go('usage', next, ...(tenantId ? [tenantId] : []))} />
        <button type="button" class="button" aria-busy={download.busy} onClick={() => download.run(saveCsv)}>
          Download CSV
        </button>
      </PageHeader>
      <ProblemNotice problem={download.problem} />
      <Await loaded={report}>
        {([{ tenants, totals }, { usage }]) => (
          <>
            <Stats
              stats={[
                { label: 'Received', value: totals.received },
                { label: 'Sent', value: totals.sent },
                { label: 'Numbers', value: tenants.reduce((sum, { instances }) => sum + instances.length, 0) },
                ofAll && {
                  label: 'Tenants at quota',
                  value: tenants.filter(({ quotaReached }) => quotaReached).length,
                  tone: 'bad',
                },
              ]}
            />
            {only && <Quota tenant={only} />}
            {ofAll && tenants.length > 0 && <ByTenant month={month} tenants={tenants} />}
            <ByNumber tenants={tenants} />
            <Panel title="Traffic">
              <TrafficChart days={days} rows={usage} />
            </Panel>
          </>
        )}
      </Await>
    </>
  )
}
