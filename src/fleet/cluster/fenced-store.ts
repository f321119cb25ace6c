import type { Logger } from 'pino'
import { Refusal } from '../../platform/base/errors.js'
import { SECOND } from '../../platform/base/time.js'
import { Store, type Tx } from '../../platform/db/store.js'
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
  /** Without a token nothing can be written, which is for looking at an instance that this node does not own. */
  constructor(
    inner: Store,
    log: Logger,
    private readonly instanceId: string,
    private readonly token?: number,
  ) {
    super(inner.db, log, inner.dialect, inner, instanceId)
  }

  override async write<T>(work: (tx: Tx) => Promise<T>): Promise<T> {
    const { instanceId, token } = this
    if (token === undefined) throw moving()
    return super.write((tx) => {
      pinLease(tx, instanceId, token, moving)
      return work(tx)
    })
  }
}
