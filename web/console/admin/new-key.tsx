import { useState } from 'preact/hooks'
import { take } from '../../shared/api'
import { Field, Select, Switch } from '../../shared/fields'
import { type Entered, Form } from '../../shared/form'
import { NewKey } from '../parts/secret'
import { TenantSelect } from '../parts/tenant-select'
import { useSession } from '../state/session'

export const endOfDay = (day: string | undefined): string | undefined =>
  day && new Date(`${day}T23:59:59`).toISOString()

export function NewKeyForm({ reload }: { reload(): Promise<void> }) {
  const { api, live, tenant } = useSession()
  const [tenantId, setTenantId] = useState(tenant.id)
  const [made, setMade] = useState<{ apiKey: string }>()
  const numbers = [...live.instances.values()].filter((instance) => instance.tenantId === tenantId)

  async function create(entered: Entered): Promise<void> {
    const body = {
      tenantId,
      name: entered.text('name'),
      instanceId: entered.given('instanceId'),
      readOnly: entered.flag('readOnly'),
      expiresAt: endOfDay(entered.given('expires')),
    }
    setMade(await take(api.POST('/api/keys', { body })))
    await reload()
  }

  if (made) return <NewKey apiKey={made.apiKey} />
  return (
    <Form submit="Create the key" onSubmit={create}>
      <Field label="Name" name="name" placeholder="Booking bot" required />
      <TenantSelect onChange={setTenantId} />
      <div class="pair">
        <Select
          label="Covers"
          name="instanceId"
          options={[['', 'All numbers'], ...numbers.map(({ id, name }) => [id, name] as const)]}
        />
        <Field label="Last day (optional)" name="expires" type="date" />
      </div>
      <Switch label="Read-only" name="readOnly" help="Reads messages, and changes nothing." />
    </Form>
  )
}
