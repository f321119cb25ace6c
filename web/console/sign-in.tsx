import { Field, Switch } from '../shared/fields'
import { Form } from '../shared/form'
import { ProblemNotice } from '../shared/notice'
import type { Problem } from '../shared/problem'
import { BrandLogo, BrandName } from './parts/brand'

interface Props {
  /** Why the last session ended. */
  problem?: Problem
  onSignIn(key: string, remember: boolean): Promise<void>
}

export const SignIn = ({ problem, onSignIn }: Props) => (
  <main class="sign-in">
    <div class="card stack">
      <BrandLogo />
      <header>
        <h1>
          Sign in to <BrandName />
        </h1>
        <p class="muted">Use your own key, or that of the operator, a tenant or one number.</p>
      </header>
      <ProblemNotice problem={problem} retry={problem?.status === 401 ? undefined : () => location.reload()} />
      <Form submit="Sign in" onSubmit={(entered) => onSignIn(entered.text('key'), entered.flag('remember'))}>
        <Field
          label="API key"
          name="key"
          type="password"
          required
          help="The operator's key is API_KEY, or the file api-key in the data directory."
        />
        <Switch label="Stay signed in on this device" name="remember" />
      </Form>
    </div>
    <a href="docs/">Read the API reference</a>
  </main>
)
