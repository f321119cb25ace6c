const OPEN = -1
/** libsignal's mark on a session that we began, from keys that were handed to us. */
const OURS = 1

interface Chain {
  chainKey: { key?: string }
  messageKeys: Record<string, string>
}

export interface StoredSession {
  registrationId?: number
  indexInfo: { closed: number; created: number; baseKey: string; baseKeyType: number; remoteIdentityKey: string }
  /** Set until the device has written in a session that we began. */
  pendingPreKey?: unknown
  _chains: Record<string, Chain>
}

/**
 * libsignal's record of all sessions with one device, as it is stored. At most one is open, and is used for sending;
 * the closed ones still read. The key store hands out the very object that it caches, so nothing here changes one.
 */
export interface StoredSessions {
  _sessions?: Record<string, StoredSession>
}

const sessionsIn = (record: StoredSessions | undefined): StoredSession[] => Object.values(record?._sessions ?? {})

export const openSessionIn = (record: StoredSessions | undefined): StoredSession | undefined =>
  sessionsIn(record).find(({ indexInfo }) => indexInfo.closed === OPEN)

export function allClosed(record: StoredSessions): StoredSessions {
  const copy = structuredClone(record)
  for (const { indexInfo } of sessionsIn(copy)) if (indexInfo.closed === OPEN) indexInfo.closed = Date.now()
  return copy
}

/** Both records as one. If there is a `current` one, it alone says which session is open. */
export function merged(earlier: StoredSessions, current: StoredSessions | undefined): StoredSessions {
  if (!current) return earlier
  return { ...current, _sessions: { ...allClosed(earlier)._sessions, ...current._sessions } }
}

/**
 * Whether the device began the open session under an identity that may have been replaced since. A message that has
 * waited can be older than the keys that we fetched meanwhile, and only the server knows which identity is current.
 */
export function isOpenInDoubt(record: StoredSessions): boolean {
  const open = openSessionIn(record)?.indexInfo
  if (!open || open.baseKeyType === OURS) return false
  const all = sessionsIn(record).map(({ indexInfo }) => indexInfo)
  const ours = all.filter(({ baseKeyType }) => baseKeyType === OURS).sort((a, b) => a.created - b.created)
  const witnesses = ours.length ? ours.slice(-1) : all
  return witnesses.some(({ remoteIdentityKey }) => remoteIdentityKey !== open.remoteIdentityKey)
}
