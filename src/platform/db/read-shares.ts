import { AsyncLocalStorage } from 'node:async_hooks'
import { Semaphore, withTimeout } from 'async-mutex'
import { Refusal } from '../base/errors.js'
import { SECOND } from '../base/time.js'

const PER_TENANT = 2
const WAIT_MS = 10 * SECOND

/** A request that reads. Work that it set off may outlive it, and is nobody's once it is `over`. */
export interface Reader {
  tenantId: string
  over: boolean
}

const current = new AsyncLocalStorage<Reader>()

/** Counts the reads that `work` makes against the tenant's share. */
export const readAs = (reader: Reader, work: () => void): void => current.run(reader, work)

const busy = (message: string): Refusal =>
  new Refusal(503, 'database_busy', message, 'Make fewer requests at once, or try again shortly.', 5 * SECOND)

/** Keeps one tenant's requests from taking the connections that other tenants, and the gateway's own work, read with. */
export class ReadShares {
  readonly #all: Semaphore
  /** Only tenants that are reading. */
  readonly #shares = new Map<string, { places: Semaphore; readers: number }>()

  constructor(connections: number) {
    this.#all = new Semaphore(connections)
  }

  /** Waits for the turn of the request that is asking, and gives the way to end it. Undefined outside a request. */
  enter(): Promise<() => void> | undefined {
    const reader = current.getStore()
    return reader && !reader.over ? this.#enter(reader.tenantId) : undefined
  }

  async #enter(tenantId: string): Promise<() => void> {
    const share = this.#shares.get(tenantId) ?? { places: new Semaphore(PER_TENANT), readers: 0 }
    this.#shares.set(tenantId, share)
    share.readers++
    const releases: (() => void)[] = []
    const leave = (): void => {
      for (const release of releases) release()
      if (--share.readers === 0) this.#shares.delete(tenantId)
    }
    const wait = async (places: Semaphore, refusal: string): Promise<void> => {
      const [, release] = await withTimeout(places, WAIT_MS)
        .acquire()
        .catch(() => Promise.reject(busy(refusal)))
      releases.push(release)
    }
    try {
      await wait(share.places, "This tenant's other reads are taking up its share of the database")
      await wait(this.#all, 'The database is busy with other reads')
      return leave
    } catch (error) {
      leave()
      throw error
    }
  }
}
