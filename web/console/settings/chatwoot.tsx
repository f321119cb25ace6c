import { useState } from 'preact/hooks'
import { take } from '../../shared/api'
import { Field } from '../../shared/fields'
import { type Entered, Form } from '../../shared/form'
import { Notice } from '../../shared/notice'
import { useLoad } from '../../shared/use-load'
import { useNumber } from '../number/use-number'
import { Action, Destructive } from '../parts/action'
import { Await, Panel } from '../parts/layout'
import { Secret } from '../parts/secret'

const PATH = '/api/instances/{instanceId}/chatwoot'

export function ChatwootSettings() {
  const { api, params, readOnly } = useNumber()
  const loaded = useLoad(() => take(api.GET(PATH, { params })), [])
  const [news, setNews] = useState<string>()

  async function connect(entered: Entered): Promise<void> {
    const body = {
      url: entered.text('chatwootUrl'),
      accountId: Number(entered.text('accountId')),
      token: entered.text('token') || undefined,
      inboxId: Number(entered.text('inboxId')) || undefined,
    }
    setNews((await take(api.PUT(PATH, { params, body }))).warning)
    await loaded.reload()
  }

  async function copyHistory(): Promise<void> {
    const { queued } = await take(api.POST(`${PATH}/history`, { params, body: { days: 7 } }))
    setNews(`Messages on their way to Chatwoot: ${queued}`)
  }

  return (
    <Panel title="Chatwoot" about="Shows this number's chats in a Chatwoot inbox, and sends what agents write there.">
      <Await loaded={loaded}>
        {({ enabled, url, accountId, inboxId, webhookUrl }) => (
          <>
            <Form
              key={inboxId}
              submit={enabled ? 'Update the inbox' : 'Connect Chatwoot'}
              done="Connected"
              readOnly={readOnly}
              onSubmit={connect}
              beside={
                enabled && (
                  <>
                    <Action label="Copy the last 7 days" run={copyHistory} />
                    <Destructive
                      label="Stop using Chatwoot"
                      question="Stop using Chatwoot?"
                      effect="Replies written there are no longer sent. The inbox and its conversations stay."
                      run={() => take(api.DELETE(PATH, { params })).then(loaded.reload)}
                    />
                  </>
                )
              }
            >
              <Field
                label="Chatwoot's address"
                name="chatwootUrl"
                type="url"
                initial={url}
                placeholder="https://chatwoot.example.com"
              />
              <Field label="Account id" name="accountId" type="number" initial={accountId} />
              <Field
                label="Access token"
                name="token"
                type="password"
                help="From an administrator's profile in Chatwoot. Empty keeps the saved one."
              />
              <Field label="Inbox id" name="inboxId" type="number" initial={inboxId} help="Empty makes a new inbox." />
            </Form>
            {webhookUrl && <Secret label="The inbox's webhook" value={webhookUrl} />}
          </>
        )}
      </Await>
      {news && <Notice tone="good" title={news} />}
    </Panel>
  )
}
