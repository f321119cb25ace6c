import { useState } from 'preact/hooks'
import { type Schemas, take } from '../../shared/api'
import { Field, Switch } from '../../shared/fields'
import { type Entered, Form } from '../../shared/form'
import { date } from '../../shared/format'
import { Problem } from '../../shared/problem'
import { Action } from '../parts/action'
import { Secret } from '../parts/secret'
import { TenantSelect } from '../parts/tenant-select'
import { useSession } from '../state/session'
import { endOfDay } from './new-key'

type Key = Schemas['ApiKey']

interface Invited {
  key: Key
  invitation: Schemas['Invitation']
}

const InvitationLink = ({ invited: { key, invitation } }: { invited: Invited }) => (
  <>
    <p class="muted">
      Send this link to {key.name}. It works once, until {date(invitation.expiresAt)}, and cannot be shown again.
    </p>
    <Secret label="Invitation link" value={invitation.url} />
  </>
)

/** The fields of a person, and the way to read them. */
function usePerson(tenantId: string, person?: Key) {
  const numbers = [...useSession().live.instances.values()].filter((instance) => instance.tenantId === tenantId)
  const fields = (
    <>
      <Field label="Name" name="name" initial={person?.name} help="Colleagues see it on chats and replies." required />
      <fieldset class="number-choices">
        <legend>Answers on</legend>
        {numbers.map(({ id, name }) => (
          <Switch
            key={id}
            label={name}
            name={`on/${id}`}
            initial={person?.instanceIds?.includes(id) ?? numbers.length === 1}
          />
        ))}
        {!numbers.length && <small>There is no number yet. Add one first.</small>}
      </fieldset>
    </>
  )
  function read(entered: Entered): { name: string; instanceIds: string[] } {
    const instanceIds = numbers.map(({ id }) => id).filter((id) => entered.flag(`on/${id}`))
    if (!instanceIds.length) throw new Problem('No number is chosen', 'Choose at least one.')
    return { name: entered.text('name'), instanceIds }
  }
  return { fields, read }
}

export function InviteForm({ reload }: { reload(): Promise<void> }) {
  const { api, tenant } = useSession()
  const [tenantId, setTenantId] = useState(tenant.id)
  const [invited, setInvited] = useState<Invited>()
  const { fields, read } = usePerson(tenantId)

  async function invite(entered: Entered): Promise<void> {
    const body = { ...read(entered), readOnly: entered.flag('readOnly'), expiresAt: endOfDay(entered.given('expires')) }
    setInvited(await take(api.POST('/api/staff', { body })))
    await reload()
  }

  if (invited) return <InvitationLink invited={invited} />
  return (
    <Form submit="Make the link" onSubmit={invite}>
      <p class="muted">They can read and answer chats on these numbers, and see no settings.</p>
      <TenantSelect onChange={setTenantId} />
      {fields}
      <Field label="Last day (optional)" name="expires" type="date" />
      <Switch label="Read-only" name="readOnly" help="Reads chats, and cannot answer." />
    </Form>
  )
}

export function PersonForm({ person, reload }: { person: Key; reload(): Promise<void> }) {
  const { api } = useSession()
  const [invited, setInvited] = useState<Invited>()
  const { fields, read } = usePerson(person.tenantId, person)
  const params = { path: { keyId: person.id } }
  const save = (entered: Entered) => take(api.PUT('/api/staff/{keyId}', { params, body: read(entered) })).then(reload)

  async function inviteAgain(): Promise<void> {
    setInvited(await take(api.POST('/api/staff/{keyId}/invitation', { params })))
    await reload()
  }

  if (invited) return <InvitationLink invited={invited} />
  return (
    <>
      <Form submit="Save" done="Saved" onSubmit={save}>
        {fields}
      </Form>
      <div class="invite-again">
        <p class="muted">Have they lost the link or their key? Accepting a new link signs them out everywhere else.</p>
        <Action label="Make a new link" run={inviteAgain} />
      </div>
    </>
  )
}
