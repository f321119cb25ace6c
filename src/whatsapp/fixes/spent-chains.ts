import type { StoredSessions } from '../session-record.js'

/** Enough for libsignal to name a recent repeat as one, rather than as a bad MAC. */
const KEPT = 2

/**
 * libsignal adds a chain to a session each time the contact answers, and never removes one, so every message of a long
 * chat parses and writes all its history. This drops the chains that hold no key and so can decrypt nothing.
 */
export function dropSpentChains(record: StoredSessions): void {
  for (const { _chains: chains } of Object.values(record._sessions ?? {})) {
    const spent = Object.entries(chains).filter(
      ([, { chainKey, messageKeys }]) => !chainKey.key && !Object.keys(messageKeys).length,
    )
    for (const [name] of spent.slice(0, -KEPT)) delete chains[name]
  }
}
