import type { Logger } from 'pino'
import { backoff, HOUR, SECOND } from './time.js'

/**
 * Runs one step of background work whenever it is woken, never twice at once, and without polling.
 * The step returns the time at which it wants to run again, if any. A step that throws is retried.
 */
export class Pump {
  #timer?: NodeJS.Timeout
  #timerAt = Number.POSITIVE_INFINITY
  #running?: Promise<void>
  #again = false
  #stopped = false
  #failures = 0

  constructor(
    private readonly step: () => Promise<number | null | undefined>,
    private readonly log: Logger,
  ) {}

  readonly wake = (): void => {
    this.#again = true
    if (!this.#stopped) this.#running ??= this.#run()
  }

  wakeAt(at: number): void {
    if (this.#stopped || at >= this.#timerAt) return
    clearTimeout(this.#timer)
    this.#timerAt = at
    // Capped because timers overflow at 24 days and do not follow a change of the system clock.
    const wait = Math.min(Math.max(at - Date.now(), 1), HOUR)
    this.#timer = setTimeout(() => {
      this.#timerAt = Number.POSITIVE_INFINITY
      this.wake()
    }, wait).unref()
  }

  async stop(): Promise<void> {
    this.#stopped = true
    clearTimeout(this.#timer)
    await this.#running
  }

  async #run(): Promise<void> {
    // Lets the caller finish its own synchronous work, and lets several wakes share one step.
    await undefined
    while (this.#again && !this.#stopped) {
      this.#again = false
      try {
        const next = await this.step()
        this.#failures = 0
        if (next != null) this.wakeAt(next)
      } catch (err) {
        this.log.error({ err }, 'background work failed and will be tried again')
        this.wakeAt(Date.now() + backoff(++this.#failures, SECOND / 4, 5 * SECOND))
        break
      }
    }
    this.#running = undefined
  }
}
