import type { FunctionComponent } from 'preact'
import { words } from '../../shared/format'
import { Empty } from '../../shared/notice'
import { Inbox } from '../inbox/inbox'
import { HoldBanners } from '../parts/holds'
import { PageHeader } from '../parts/layout'
import { QuotaBadge, TenantQuotaNotice, useQuotas } from '../parts/quota'
import { phoneOf, RiskBadge, StateBadge } from '../parts/status'
import { Settings } from '../settings/settings'
import { href } from '../state/route'
import { useLive } from '../state/use-live'
import { Contacts } from './contacts'
import { Deliveries } from './deliveries'
import { Groups } from './groups'
import { Logs } from './logs'
import { LoopNotices } from './loops'
import { Overview } from './overview'
import { Queue } from './queue'
import { Safety } from './safety'
import { NumberContext } from './use-number'

const TABS = new Map<string, FunctionComponent<{ detail?: string }>>([
  ['overview', Overview],
  ['inbox', Inbox],
  ['contacts', Contacts],
  ['groups', Groups],
  ['safety', Safety],
  ['queue', Queue],
  ['deliveries', Deliveries],
  ['logs', Logs],
  ['settings', Settings],
])

export function NumberPage({ id, tab = 'overview', detail }: { id: string; tab?: string; detail?: string }) {
  const instance = useLive().instances.get(id)
  const quotas = useQuotas()
  if (!instance) {
    return (
      <Empty icon="phone" title="This number is not here">
        It was deleted, or this key does not cover it. Go to <a href={href('numbers')}>your numbers</a>.
      </Empty>
    )
  }
  const phone = phoneOf(instance)
  const Tab = TABS.get(tab) ?? Overview
  return (
    <NumberContext.Provider value={instance}>
      <PageHeader title={instance.name} about={phone ? `${phone} · ${id}` : id}>
        <StateBadge instance={instance} />
        {quotas.reached(instance.tenantId) && <QuotaBadge />}
        <RiskBadge {...instance} />
      </PageHeader>
      <TenantQuotaNotice tenantId={instance.tenantId} />
      <HoldBanners instance={instance} />
      <nav class="tabs" aria-label="This number">
        {[...TABS.keys()].map((name) => (
          <a key={name} href={href('numbers', id, name)} aria-current={name === tab ? 'page' : undefined}>
            {words(name)}
          </a>
        ))}
      </nav>
      <LoopNotices />
      <Tab detail={detail} />
    </NumberContext.Provider>
  )
}
