import type { Schemas } from '../../shared/api'
import { Avatar } from '../../shared/avatar'
import { count } from '../../shared/format'
import { Badge } from '../../shared/notice'
import { QuotaBadge } from '../parts/quota'
import { phoneOf, RiskBadge, StateBadge } from '../parts/status'
import type { Column } from '../parts/table'
import type { Instance } from '../state/live'
import { href } from '../state/route'

export interface Row {
  instance: Instance
  tenant: string
  chats: { waiting: number; unread: number }
  atQuota: boolean
  figures?: Schemas['InstanceFigures']
}

export const needsAttention = ({ instance, figures, atQuota, chats }: Row): boolean =>
  chats.waiting > 0 ||
  atQuota ||
  instance.status !== 'connected' ||
  instance.risk !== 'low' ||
  instance.paused ||
  instance.holds.length > 0 ||
  Boolean(figures?.failingDeliveries || figures?.deadDeliveries)

function webhooks({ instance, figures }: Row) {
  const { failingDeliveries: failing = 0, deadDeliveries: dead = 0 } = figures ?? {}
  if (!failing && !dead) return <span class="muted">{figures ? 'No failures' : '–'}</span>
  return (
    <a href={href('numbers', instance.id, 'deliveries')}>
      <Badge tone={dead ? 'bad' : 'warn'}>
        {[failing && `${count(failing)} failing`, dead && `${count(dead)} dead`].filter(Boolean).join(', ')}
      </Badge>
    </a>
  )
}

function chatCounts({ instance, chats: { waiting, unread } }: Row) {
  if (!waiting && !unread) return <span class="muted">All read</span>
  return (
    <a class="chat-counts" href={href('numbers', instance.id, 'inbox')}>
      {waiting > 0 && <Badge tone="warn">{count(waiting)} waiting</Badge>}
      {unread > 0 && <span>{count(unread)} unread</span>}
    </a>
  )
}

/** A phone has no room for the other columns, so their bad news goes here. */
function state(row: Row) {
  const { instance, figures } = row
  return (
    <>
      <div class="badges">
        <StateBadge instance={instance} />
        {row.atQuota && <QuotaBadge />}
        {instance.holds.length > 0 && <Badge tone="warn">Held</Badge>}
      </div>
      <span class="phone-only">
        {row.chats.waiting > 0 && chatCounts(row)}
        {(instance.risk !== 'low' || instance.paused) && <RiskBadge {...instance} />}
        {Boolean(figures?.failingDeliveries || figures?.deadDeliveries) && webhooks(row)}
      </span>
    </>
  )
}

const figure = (title: string, field: 'receivedToday' | 'sentToday' | 'queued'): Column<Row> => ({
  title,
  look: 'figure minor',
  cell: ({ figures }) => (figures ? count(figures[field]) : '–'),
})

export const fleetColumns = (withTenant: boolean): Column<Row>[] => [
  {
    title: 'Number',
    look: 'main',
    cell: ({ instance, instance: { id, name }, tenant }) => (
      <a class="entity" href={href('numbers', id)}>
        <Avatar name={name} id={id} />
        <span class="grow">
          <strong class="clip">{name}</strong>
          <small>
            {phoneOf(instance) ?? id}
            {withTenant && ` · ${tenant}`}
          </small>
        </span>
      </a>
    ),
  },
  { title: 'State', cell: state },
  { title: 'Chats', look: 'minor', cell: chatCounts },
  { title: 'Risk', look: 'minor', cell: ({ instance }) => <RiskBadge {...instance} /> },
  figure('Received', 'receivedToday'),
  figure('Sent', 'sentToday'),
  figure('Queued', 'queued'),
  { title: 'Webhooks', look: 'minor', cell: webhooks },
]
