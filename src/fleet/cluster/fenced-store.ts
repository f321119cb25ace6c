import type { Logger } from 'pino'
import { Refusal } from '../../platform/base/errors.js'
import { SECOND } from '../../platform/base/time.js'
import { type Db, Store, type Tx } from '../../platform/db/store.js'
import type { WriteOptions } from '../../platform/db/writer.js'
import { pinLease } from './leases.js'

export const moving = (): Refusal =>
  new Refusal(
    503,
    'instance_moving',
    'This instance is moving to another node',
    'Nothing was changed. Try again in a few seconds.',
    2 * SECOND,
  )

/** The database for one instance under one lease: every write checks the fencing token, keys and all else alike. */
export class FencedStore extends Store {
  /** The transactions that have the check already, from a write that shares them. */
  readonly #pinned = new WeakSet<Db>()

  /** Without a token nothing can be written, which is for looking at an instance that this node does not own. */
  constructor(
    inner: Store,
    log: Logger,
    private readonly instanceId: string,
    private readonly token?: number,
  ) {
    super(inner.db, log, inner.dialect, inner, instanceId)
  }

  override async write<T>(work: (tx: Tx) => Promise<T>, options?: WriteOptions): Promise<T> {
    const { instanceId, token } = this
    if (token === undefined) throw moving()
    return super.write((tx) => {
      if (!this.#pinned.has(tx.db)) pinLease(tx, instanceId, token, moving)
      this.#pinned.add(tx.db)
      return work(tx)
    }, options)
  }
}
