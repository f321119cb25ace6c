import { useState } from 'preact/hooks'
import type { Schemas } from '../../shared/api'
import { address, count } from '../../shared/format'
import { Badge, Empty } from '../../shared/notice'
import { Panel } from '../parts/layout'
import { QuotaBadge, QuotaGauge } from '../parts/quota'
import { type Column, Table } from '../parts/table'
import { href } from '../state/route'

type Tenant = Schemas['TenantMonth']

const ROWS = 50

const traffic = <T extends { sent: number; received: number }>(): Column<T>[] => [
  { title: 'Received', look: 'figure', cell: ({ received }) => count(received) },
  { title: 'Sent', look: 'figure', cell: ({ sent }) => count(sent) },
]

function useFirstRows<T>(all: T[]): { rows: T[]; more?(): void } {
  const [shown, setShown] = useState(ROWS)
  return { rows: all.slice(0, shown), more: all.length > shown ? () => setShown(shown + ROWS) : undefined }
}

export const ByTenant = ({ month, tenants }: { month: string; tenants: Tenant[] }) => (
  <Panel title="By tenant" flush>
    <Table
      {...useFirstRows(tenants)}
      keyOf={({ id }) => id}
      empty={null}
      columns={[
        {
          title: 'Tenant',
          look: 'main',
          cell: ({ id, name, sent, quota, quotaReached }) => (
            <>
              <div class="row">
                <a href={href('usage', month, id)}>{name}</a>
                {quotaReached && <QuotaBadge />}
              </div>
              <div class="phone-only wide">{quota !== null && <QuotaGauge sent={sent} quota={quota} />}</div>
            </>
          ),
        },
        { title: 'Quota', look: 'minor', cell: ({ sent, quota }) => <QuotaGauge sent={sent} quota={quota} /> },
        { title: 'Numbers', look: 'figure minor', cell: ({ instances }) => count(instances.length) },
        ...traffic<Tenant>(),
      ]}
    />
  </Panel>
)

export function ByNumber({ tenants }: { tenants: Tenant[] }) {
  const lines = tenants.flatMap((tenant) => tenant.instances.map((line) => ({ ...line, tenant })))
  return (
    <Panel title="By number" flush>
      <Table
        {...useFirstRows(lines)}
        keyOf={({ id, tenant }) => `${tenant.id}/${id}`}
        empty={
          <Empty icon="chart" title="No numbers in this month">
            Choose another month, or link a number.
          </Empty>
        }
        columns={[
          {
            title: 'Number',
            look: 'main',
            cell: ({ id, name, phone, deleted, tenant }) => (
              <>
                <div class="row">
                  {deleted ? name : <a href={href('numbers', id)}>{name}</a>}
                  {deleted && <Badge tone="plain">Deleted</Badge>}
                </div>
                <small>
                  {phone ? address(phone) : id}
                  {tenants.length > 1 && ` · ${tenant.name}`}
                </small>
              </>
            ),
          },
          ...traffic<(typeof lines)[number]>(),
        ]}
      />
    </Panel>
  )
}
