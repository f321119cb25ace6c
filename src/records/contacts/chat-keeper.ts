import type { Tx } from '../../platform/db/store.js'
import type { Erasure } from './erasure.js'
/** A part that files things by chat. Each instance lists these once, and a merge or an erasure asks them in that order. */
export interface ChatKeeper {
  /** Files what it keeps under one of a contact's JIDs under another. */
  moveChat?(tx: Tx, from: string, to: string): Promise<void>
  /** Removes what it keeps of one contact. A second run finishes one that was cut short. */
  eraseChat?(erasure: Erasure): Promise<void>
}
