import { useState } from 'preact/hooks'
import { type Schemas, take } from '../../shared/api'
import { Field } from '../../shared/fields'
import { type Entered, Form } from '../../shared/form'
import { count } from '../../shared/format'
import { Badge, ProblemNotice } from '../../shared/notice'
import { Action, Destructive } from '../parts/action'
import { warnIfStillListed } from '../parts/deletion'
import { DialogButton } from '../parts/dialog'
import { PageHeader } from '../parts/layout'
import { QuotaBadge, QuotaGauge, useQuotas } from '../parts/quota'
import { NewKey } from '../parts/secret'
import { LoadedTable } from '../parts/table'
import { useSession } from '../state/session'
import { useQuery } from '../state/use-live'
import { useTenants } from '../state/use-tenants'

type Tenant = Schemas['Tenant']

const fieldsOf = (entered: Entered) => ({
  name: entered.text('name'),
  maxInstances: entered.number('numbers'),
  maxMessagesPerMonth: entered.number('messages'),
})

const TenantFields = ({ tenant }: { tenant?: Tenant }) => (
  <>
    <Field label="Name" name="name" initial={tenant?.name} required />
    <div class="pair">
      <Field
        label="Most numbers"
        name="numbers"
        type="number"
        min={0}
        placeholder="No limit"
        initial={tenant?.maxInstances}
      />
      <Field
        label="Most messages a month"
        name="messages"
        type="number"
        min={0}
        placeholder="No limit"
        initial={tenant?.maxMessagesPerMonth}
      />
    </div>
  </>
)

function NewTenant({ reload }: { reload(): Promise<void> }) {
  const { api } = useSession()
  const [made, setMade] = useState<{ apiKey: string }>()
  if (made) return <NewKey apiKey={made.apiKey} />
  return (
    <Form
      submit="Create the tenant"
      onSubmit={(entered) =>
        take(api.POST('/api/tenants', { body: fieldsOf(entered) }))
          .then(setMade)
          .then(reload)
      }
    >
      <TenantFields />
    </Form>
  )
}

function TenantActions({ tenant, reload }: { tenant: Tenant; reload(): Promise<void> }) {
  const { api, tenant: own } = useSession()
  const params = { path: { tenantId: tenant.id } }
  const update = (body: Partial<Tenant>) => take(api.PUT('/api/tenants/{tenantId}', { params, body })).then(reload)
  return (
    <>
      {tenant.suspended && <Action label="Reinstate" look="small" run={() => update({ suspended: false })} />}
      {tenant.id !== own.id && !tenant.suspended && (
        <Destructive
          label="Suspend"
          look="small"
          question={`Suspend ${tenant.name}?`}
          effect="Its keys stop working and its numbers send nothing until you reinstate it."
          run={() => update({ suspended: true })}
        />
      )}
      {tenant.id !== own.id && (
        <Destructive
          label="Delete"
          look="small"
          question={`Delete ${tenant.name}?`}
          effect="Its numbers are unlinked, and their messages, files and keys are deleted for good."
          run={() => take(api.DELETE('/api/tenants/{tenantId}', { params })).then(warnIfStillListed).then(reload)}
        />
      )}
      <DialogButton label="Edit" title={`Edit ${tenant.name}`} look="small">
        {(close) => (
          <Form submit="Save" onSubmit={(entered) => update(fieldsOf(entered)).then(close)}>
            <TenantFields tenant={tenant} />
          </Form>
        )}
      </DialogButton>
    </>
  )
}

export function Tenants() {
  const { api } = useSession()
  const tenants = useTenants()
  const quotas = useQuotas()
  const usage = useQuery(() => take(api.GET('/api/usage/monthly')), [], { everyMs: 15_000 })
  const sent = new Map(usage.data?.tenants.map((tenant) => [tenant.id, tenant.sent]))
  const reload = async (): Promise<void> =>
    void (await Promise.all([tenants.reload(), quotas.reload(), usage.reload()]))
  return (
    <>
      <PageHeader title="Tenants" about="Your customers. Each sees only its own numbers.">
        <DialogButton label="New tenant" icon="plus" look="primary">
          {() => <NewTenant reload={reload} />}
        </DialogButton>
      </PageHeader>
      <ProblemNotice problem={usage.problem} retry={usage.reload} />
      <section class="card panel">
        <LoadedTable
          pages={tenants}
          keyOf={({ id }) => id}
          empty={null}
          columns={[
            {
              title: 'Tenant',
              look: 'main',
              cell: ({ name, id }) => (
                <>
                  <strong class="clip">{name}</strong>
                  <small class="clip">{id}</small>
                </>
              ),
            },
            {
              title: 'State',
              cell: ({ id, suspended }) => (
                <div class="badges">
                  {suspended && <Badge tone="bad">Suspended</Badge>}
                  {quotas.reached(id) ? <QuotaBadge /> : !suspended && <Badge tone="good">Active</Badge>}
                </div>
              ),
            },
            {
              title: 'Numbers',
              look: 'figure minor',
              cell: ({ instanceCount, maxInstances }) =>
                `${count(instanceCount)}${maxInstances === null ? '' : ` of ${count(maxInstances)}`}`,
            },
            {
              title: 'Monthly quota',
              look: 'minor',
              cell: ({ id, maxMessagesPerMonth }) => (
                <QuotaGauge sent={sent.get(id) ?? 0} quota={maxMessagesPerMonth} />
              ),
            },
            {
              title: 'Actions',
              look: 'actions',
              cell: (tenant) => <TenantActions tenant={tenant} reload={reload} />,
            },
          ]}
        />
      </section>
    </>
  )
}
