import type { Logger } from 'pino'
import { backoff, SECOND, sleep } from './time.js'

/**
 * Repeats database work until it succeeds, for results that exist only in memory until then.
 * Gives up, with undefined, only once `signal` has aborted; what is in the database is replayed at the next start.
 */
export async function persist<T>(work: () => Promise<T>, signal: AbortSignal, log: Logger): Promise<T | undefined> {
  for (let failures = 1; ; failures++) {
    try {
      return await work()
    } catch (err) {
      log.error({ err, failures }, 'could not write to the database')
      await sleep(backoff(failures, SECOND / 4, 5 * SECOND), signal)
      if (signal.aborted) return undefined
    }
  }
}
