import { type ComponentChildren, createContext } from 'preact'
import { useContext } from 'preact/hooks'
import { type Schemas, take } from '../../shared/api'
import type { Frame } from './live'
import { useSession } from './session'
import { useQuery } from './use-live'

type Counts = Omit<Schemas['InboxCounts'], 'id'>

const NONE = { waiting: 0, mine: 0, unread: 0, instances: [] as Schemas['InboxCounts'][] }

const CountsContext = createContext(NONE)

const changesChats = ({ type }: Frame): boolean => /^(?:message\.(?:received|sent)|chat|handoff|history)\b/.test(type)

/** Keeps one copy of the counts for the title, the menu and the pages. */
export function CountsWatch({ children }: { children: ComponentChildren }) {
  const { api } = useSession()
  const refresh = { on: changesChats, gapMs: 1000, everyMs: 60_000 }
  const { data } = useQuery(() => take(api.GET('/api/inbox/counts')), [], refresh)
  return <CountsContext.Provider value={data ?? NONE}>{children}</CountsContext.Provider>
}

/** How many chats wait, are this person's, and are unread: in all, and `of` one number. */
export function useCounts(): Counts & { of(instanceId: string): Counts } {
  const counts = useContext(CountsContext)
  return { ...counts, of: (instanceId) => counts.instances.find(({ id }) => id === instanceId) ?? NONE }
}
