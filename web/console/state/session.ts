import { createContext } from 'preact'
import { useContext } from 'preact/hooks'
import { type Api, createApi, take } from '../../shared/api'
import { Problem } from '../../shared/problem'
import { wearBrand } from './brand'
import { Live } from './live'

export interface Session {
  api: Api
  live: Live
  role: 'operator' | 'tenant' | 'instance' | 'staff'
  name: string
  /** Null for the operator. */
  keyId: string | null
  readOnly: boolean
  tenant: { id: string; name: string }
  signOut(): void
}

export const SessionContext = createContext<Session | null>(null)

export const useSession = (): Session => useContext(SessionContext) as Session

/** `onEnd` is called when the user signs out, or with the reason when the key stops working. */
export async function openSession(key: string, onEnd: (problem?: Problem) => void): Promise<Session> {
  if (!/^[ -~]+$/.test(key)) throw new Problem('That is not an API key', 'Paste it again, with nothing around it.', 401)
  const api = createApi(key)
  const { role, name, keyId, readOnly, tenant } = await take(api.GET('/api/me'))
  // The console works without its brand.
  await wearBrand(api).catch(() => {})
  return {
    api,
    live: new Live(api, key, role === 'staff', onEnd),
    role,
    name,
    keyId,
    readOnly,
    tenant,
    signOut: () => onEnd(),
  }
}
