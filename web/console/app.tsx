import { useEffect, useState } from 'preact/hooks'
import { Loading } from '../shared/notice'
import { asProblem, type Problem } from '../shared/problem'
import { forgetDrafts } from './inbox/drafts'
import { Invitation, invitationInAddress } from './invitation'
import { QuotaWatch } from './parts/quota'
import { Shell } from './shell'
import { SignIn } from './sign-in'
import { CountsWatch } from './state/counts'
import { openSession, type Session, SessionContext } from './state/session'
import { forgetKey, keepKey, storedKey } from './state/stored-key'

export function App() {
  const [token, setToken] = useState(invitationInAddress)
  useEffect(() => {
    const follow = (): void => setToken(invitationInAddress())
    addEventListener('hashchange', follow)
    return () => removeEventListener('hashchange', follow)
  }, [])
  return token ? <Invitation key={token} token={token} /> : <Console />
}

function Console() {
  const [firstKey] = useState(storedKey)
  const [state, setState] = useState<{ session?: Session; problem?: Problem } | undefined>(firstKey ? undefined : {})
  const session = state?.session

  function leave(problem?: Problem): void {
    // An outage is no reason to ask for the key again.
    if (!problem || problem.status === 401) forgetKey()
    if (!problem) forgetDrafts()
    setState({ problem })
  }

  async function signIn(key: string, remember: boolean): Promise<void> {
    const opened = await openSession(key, leave)
    keepKey(key, remember)
    setState({ session: opened })
  }

  useEffect(() => {
    if (!firstKey) return
    openSession(firstKey, leave).then(
      (opened) => setState({ session: opened }),
      (error) => leave(asProblem(error)),
    )
  }, [])
  useEffect(() => () => session?.live.close(), [session])

  if (!state) return <Loading />
  if (!session) return <SignIn problem={state.problem} onSignIn={signIn} />
  return (
    <SessionContext.Provider value={session}>
      <QuotaWatch>
        <CountsWatch>
          <Shell />
        </CountsWatch>
      </QuotaWatch>
    </SessionContext.Provider>
  )
}
