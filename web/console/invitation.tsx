import { useState } from 'preact/hooks'
import { createApi, take } from '../shared/api'
import { Switch } from '../shared/fields'
import { type Entered, Form } from '../shared/form'
import { Notice } from '../shared/notice'
import { forgetDrafts } from './inbox/drafts'
import { Secret } from './parts/secret'
import { href } from './state/route'
import { keepKey, storedKey } from './state/stored-key'

export const invitationInAddress = (): string | undefined => /^#invitation=(.+)$/.exec(location.hash)?.[1]

/** Accepting takes a click, so that a mail scanner which opens the link does not use it up. */
export function Invitation({ token }: { token: string }) {
  const [welcome, setWelcome] = useState<{ name: string; apiKey: string }>()

  async function accept(entered: Entered): Promise<void> {
    const { key, apiKey } = await take(createApi().POST('/api/invitations/accept', { body: { token } }))
    forgetDrafts()
    keepKey(apiKey, entered.flag('remember'))
    history.replaceState(null, '', href('inbox'))
    setWelcome({ name: key.name, apiKey })
  }

  return (
    <main class="sign-in">
      {welcome ? (
        <div class="card stack">
          <header>
            <h1>Welcome, {welcome.name}</h1>
            <p class="muted">
              You are signed in. To sign in again, or on another device, you need this key. It is shown only now, so put
              it in your password manager.
            </p>
          </header>
          <Secret label="Your key" value={welcome.apiKey} />
          <Form submit="Open your chats" onSubmit={() => location.reload()} />
        </div>
      ) : (
        <div class="card stack">
          <header>
            <h1>You are invited to answer chats</h1>
            <p class="muted">This link works once, and is meant for you alone.</p>
          </header>
          {storedKey() && (
            <Notice tone="warn" title="This browser is signed in already">
              Accepting replaces that sign-in. If you made this link for someone else, send it to them unopened.
            </Notice>
          )}
          <Form submit="Accept the invitation" onSubmit={accept}>
            <Switch label="Stay signed in on this device" name="remember" initial />
          </Form>
        </div>
      )}
    </main>
  )
}
