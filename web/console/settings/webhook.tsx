import { useState } from 'preact/hooks'
import { take } from '../../shared/api'
import { Field, Switch } from '../../shared/fields'
import { Form } from '../../shared/form'
import { Notice, type Tone } from '../../shared/notice'
import { useNumber } from '../number/use-number'
import { Action, Destructive } from '../parts/action'
import { Await, Panel } from '../parts/layout'
import { Secret } from '../parts/secret'
import { useQuery } from '../state/use-live'

interface Tested {
  success: boolean
  message: string
  error?: string
  warning?: string
}

function toneOf({ success, warning }: Tested): Tone {
  if (!success) return 'bad'
  return warning ? 'warn' : 'good'
}

export function WebhookSettings() {
  const { api, instance, params, readOnly, refresh } = useNumber()
  const [tested, setTested] = useState<Tested>()
  const loaded = useQuery(() => take(api.GET('/api/instances/{instanceId}/webhook', { params })), [])
  const [secret, setSecret] = useState<{ secret: string }>()

  async function save(webhookUrl: string, followRedirects: boolean): Promise<void> {
    setTested(undefined)
    await take(api.PUT('/api/instances/{instanceId}/webhook', { params, body: { webhookUrl, followRedirects } }))
    await refresh()
  }

  return (
    <Panel title="Webhook" about="Gets each incoming message, and may answer with a reply.">
      <Await loaded={loaded}>
        {({ followRedirects }) => (
          <Form
            submit="Save"
            done="Saved"
            readOnly={readOnly}
            onSubmit={(entered) => save(entered.text('url'), entered.flag('redirects'))}
            beside={
              <>
                <Action
                  label="Send a test"
                  run={() => take(api.POST('/api/instances/{instanceId}/webhook/test', { params })).then(setTested)}
                />
                {!secret && (
                  <Action
                    label="Show the secret"
                    run={() => take(api.GET('/api/instances/{instanceId}/webhook/secret', { params })).then(setSecret)}
                  />
                )}
              </>
            }
          >
            <Field
              label="Webhook URL"
              name="url"
              type="url"
              initial={instance.webhookUrl}
              placeholder="https://bot.example.com/whatsapp"
              help="Empty uses the gateway's default. A test goes to the saved address."
            />
            <Switch label="Follow redirects, as Google Apps Script needs" name="redirects" initial={followRedirects} />
          </Form>
        )}
      </Await>
      {tested && (
        <Notice tone={toneOf(tested)} title={tested.message}>
          {tested.warning}
          {!tested.success && (
            <>
              <p>{tested.error}</p>
              <p>Check the address and the receiver's log.</p>
            </>
          )}
        </Notice>
      )}
      {secret && (
        <>
          <Secret label="Signing secret" value={secret.secret} />
          <div>
            <Destructive
              label="Rotate the secret"
              look="small"
              question="Rotate the signing secret?"
              effect="Both secrets sign for a day. Give your receiver the new one before then."
              run={() =>
                take(api.POST('/api/instances/{instanceId}/webhook/secret/rotate', { params })).then(setSecret)
              }
            />
          </div>
        </>
      )}
    </Panel>
  )
}
