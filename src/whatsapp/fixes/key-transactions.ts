import type { SignalKeyStore, SignalKeyStoreWithTransaction } from '@whiskeysockets/baileys'
import { Lanes } from '../../platform/base/lanes.js'

/**
 * Baileys #2806: its key transactions enable an AsyncLocalStorage per socket and never disable it, so every promise
 * in the process gets slower with each reconnect. They also hold changes back until a send is on the wire, and drop
 * those made after the transaction has ended. This keeps their mutual exclusion and writes changes straight through.
 */
export function replaceKeyTransactions(keys: SignalKeyStoreWithTransaction, store: SignalKeyStore): void {
  const lanes = new Lanes()
  // Baileys nests a transaction in one place, an app-state patch that resyncs first, and does so before any await.
  let entering = false
  keys.get = store.get
  keys.set = store.set
  keys.transaction = <T>(work: () => Promise<T>, key: string): Promise<T> => {
    if (entering) return work()
    return lanes.run(key, () => {
      entering = true
      try {
        return work()
      } finally {
        entering = false
      }
    })
  }
}
