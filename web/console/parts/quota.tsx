import { type ComponentChildren, createContext } from 'preact'
import { useContext } from 'preact/hooks'
import { take } from '../../shared/api'
import { count } from '../../shared/format'
import { Badge, Notice } from '../../shared/notice'
import { href } from '../state/route'
import { useSession } from '../state/session'
import { useQuery } from '../state/use-live'
import { Gauge } from './figures'

interface Quotas {
  /** The tenants that can send nothing more this month. */
  spent: { id: string; name: string }[]
  reached(tenantId: string): boolean
  reload(): Promise<void>
}

const NAMED = 3

const QuotaContext = createContext<Quotas | null>(null)

export const useQuotas = (): Quotas => useContext(QuotaContext) as Quotas

/** Asks once for every mark on the page, so that they come and go together. */
export function QuotaWatch({ children }: { children: ComponentChildren }) {
  const { api } = useSession()
  const { data, reload } = useQuery(() => take(api.GET('/api/usage/at-quota')), [], {
    on: ({ type }) => ['message.sent', 'message.failed', 'queue.held', 'queue.cleared'].includes(type),
    gapMs: 3000,
    everyMs: 15_000,
  })
  const spent = data?.tenants ?? []
  const ids = new Set(spent.map(({ id }) => id))
  return (
    <QuotaContext.Provider value={{ spent, reached: (id) => ids.has(id), reload }}>{children}</QuotaContext.Provider>
  )
}

export const QuotaBadge = () => <Badge tone="bad">At quota</Badge>

export const QuotaGauge = ({ sent, quota }: { sent: number; quota: number | null }) =>
  quota === null ? <span class="muted">No limit</span> : <Gauge label="Sent" value={sent} limit={quota} />

/** For a tenant's own keys, on every page. */
export function OwnQuotaNotice() {
  const { role, tenant } = useSession()
  if (!useQuotas().reached(tenant.id) || role === 'operator') return null
  return (
    <Notice tone="bad" title="This month's message quota is used up">
      Messages still come in. Nothing is sent until your provider raises the quota or the month ends (UTC).
    </Notice>
  )
}

/** For the operator: about one tenant, or about all. */
export function TenantQuotaNotice({ tenantId }: { tenantId?: string }) {
  const { role } = useSession()
  const names = useQuotas().spent.flatMap(({ id, name }) => (!tenantId || id === tenantId ? [name] : []))
  if (role !== 'operator' || !names.length) return null
  const more = names.length > NAMED ? ` and ${count(names.length - NAMED)} more` : ''
  return (
    <Notice
      tone="bad"
      title={`Monthly quota used up: ${names.slice(0, NAMED).join(', ')}${more}`}
      action={
        <a class="button small" href={href('tenants')}>
          Raise it
        </a>
      }
    >
      Nothing is sent until you raise the quota or the month ends (UTC).
    </Notice>
  )
}
