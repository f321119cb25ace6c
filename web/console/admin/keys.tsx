import { type Schemas, take } from '../../shared/api'
import { date, recent } from '../../shared/format'
import { Badge, Empty } from '../../shared/notice'
import { Destructive } from '../parts/action'
import { DialogButton } from '../parts/dialog'
import { PageHeader } from '../parts/layout'
import { LoadedTable } from '../parts/table'
import { useSession } from '../state/session'
import { usePages } from '../state/use-pages'
import { useTenants } from '../state/use-tenants'
import { NewKeyForm } from './new-key'
import { InviteForm, PersonForm } from './staff-forms'

function stateOf({ revokedAt, expiresAt, prefix, invitedUntil }: Schemas['ApiKey']) {
  if (revokedAt) return <Badge tone="plain">Revoked</Badge>
  if (expiresAt && Date.parse(expiresAt) < Date.now()) return <Badge tone="plain">Expired</Badge>
  if (!prefix && invitedUntil) {
    return Date.parse(invitedUntil) > Date.now() ? (
      <Badge tone="info">Invited</Badge>
    ) : (
      <Badge tone="warn">Link expired</Badge>
    )
  }
  return <Badge tone="good">{expiresAt ? `Until ${date(expiresAt)}` : 'Active'}</Badge>
}

export function Keys() {
  const { api, live, role, readOnly } = useSession()
  const { nameOf } = useTenants()
  const pages = usePages(async (cursor) => {
    const page = await take(api.GET('/api/keys', { params: { query: { cursor } } }))
    return [page.keys, page.nextCursor]
  }, [])
  function coverOf({ instanceId, instanceIds }: Schemas['ApiKey']): string {
    const names = (instanceId ? [instanceId] : instanceIds)?.map((id) => live.instances.get(id)?.name ?? id)
    if (!names) return 'All numbers'
    return names.length > 2 || !names.length ? `${names.length} numbers` : names.join(', ')
  }
  const revoke = (keyId: string) =>
    take(api.DELETE('/api/keys/{keyId}', { params: { path: { keyId } } })).then(pages.reload)
  return (
    <>
      <PageHeader title="Keys" about="Give each application and each person a key of their own.">
        {!readOnly && (
          <>
            <DialogButton label="Invite a person" icon="people">
              {() => <InviteForm reload={pages.reload} />}
            </DialogButton>
            <DialogButton label="New key" icon="plus" look="primary">
              {() => <NewKeyForm reload={pages.reload} />}
            </DialogButton>
          </>
        )}
      </PageHeader>
      <section class="card panel">
        <LoadedTable
          pages={pages}
          keyOf={({ id }) => id}
          empty={
            <Empty icon="key" title="No keys yet">
              Choose New key, and keep the operator's key for administration.
            </Empty>
          }
          columns={[
            {
              title: 'Key',
              look: 'main',
              cell: ({ name, role, prefix, readOnly }) => (
                <>
                  <strong class="clip">{name}</strong>
                  <small class="clip">
                    {role === 'staff' ? 'Staff' : `${prefix}…`}
                    {readOnly && ' · read-only'}
                  </small>
                </>
              ),
            },
            role === 'operator' && { title: 'Tenant', look: 'minor', cell: ({ tenantId }) => nameOf(tenantId) },
            {
              title: 'Covers',
              look: 'minor',
              cell: coverOf,
            },
            {
              title: 'Last used',
              look: 'minor',
              cell: ({ lastUsedAt }) => (lastUsedAt ? recent(lastUsedAt) : 'Never'),
            },
            { title: 'State', cell: stateOf },
            {
              title: 'Actions',
              look: 'actions',
              cell: (key) =>
                !key.revokedAt && (
                  <>
                    {key.role === 'staff' && !readOnly && (
                      <DialogButton label="Edit" title={key.name} look="small">
                        {() => <PersonForm person={key} reload={pages.reload} />}
                      </DialogButton>
                    )}{' '}
                    <Destructive
                      label="Revoke"
                      look="small"
                      question={`Revoke ${key.name}?`}
                      effect="Whatever uses this key is refused from now on."
                      run={() => revoke(key.id)}
                    />
                  </>
                ),
            },
          ]}
        />
      </section>
    </>
  )
}
