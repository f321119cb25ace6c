import type { LTHashState } from '@whiskeysockets/baileys'
import type { StoredSessions } from './session-record.js'

/** V8 keeps an object without a prototype as a hash table, and so makes no hidden class for its names. */
function table<V>(entries: Record<string, V>, convert = (value: V): V => value): Record<string, V> {
  const copy: Record<string, V> = Object.create(null)
  for (const [name, value] of Object.entries(entries)) copy[name] = convert(value)
  return copy
}

/**
 * An equal value that is fit to be kept. Some keys hold plain objects whose property names are public keys, hashes or
 * addresses, and each such object keeps a hidden class alive. V8 lets 1,536 of those branch off the empty object. Once
 * a few hundred chats have taken them all, spreads and `Object.fromEntries` anywhere in the process build new classes at
 * every call, which is several times slower and fills the old heap.
 */
export function forKeeping(type: string, value: unknown): unknown {
  if (!value) return value
  if (type === 'sender-key-memory') return table(value as Record<string, boolean>)
  if (type === 'app-state-sync-version') {
    const state = value as LTHashState
    return state.indexValueMap ? { ...state, indexValueMap: table(state.indexValueMap) } : state
  }
  if (type !== 'session') return value
  const record = value as StoredSessions
  if (!record._sessions) return record
  return { ...record, _sessions: table(record._sessions, (one) => ({ ...one, _chains: table(one._chains) })) }
}
