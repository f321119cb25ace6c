import { getHeapStatistics, setFlagsFromString } from 'node:v8'
import { runInNewContext } from 'node:vm'

const CHECK_MS = 10
const SLACK_BYTES = 3 * 1024 * 1024

type Collect = (options: { type: 'minor' }) => void

function exposeCollect(): Collect {
  setFlagsFromString('--expose-gc')
  const collect: Collect = runInNewContext('gc')
  setFlagsFromString('--no-expose-gc')
  return collect
}

const bufferBytes = (): number => getHeapStatistics().external_memory

/**
 * Frees the spent chunks of streams while files are moving. V8 by itself lets more than 30 MB of them pile up, and the
 * process keeps that memory. Only the young generation is collected, which is the short kind of pause.
 */
export class Collector {
  #collect?: Collect
  #timer?: NodeJS.Timeout
  #transfers = 0
  #floor = 0

  /** Call the result when the transfer is over. Nothing runs between transfers. */
  watch(): () => void {
    if (this.#transfers++ === 0) {
      this.#floor = bufferBytes()
      this.#timer = setInterval(() => this.#check(), CHECK_MS).unref()
    }
    let over = false
    return () => {
      if (!over && --this.#transfers === 0) clearInterval(this.#timer)
      over = true
    }
  }

  #check(): void {
    const held = bufferBytes()
    this.#floor = Math.min(this.#floor, held)
    if (held - this.#floor < SLACK_BYTES) return
    this.#collect ??= exposeCollect()
    this.#collect({ type: 'minor' })
    // What was freed is counted off a moment later, and then lowers the floor.
    this.#floor = bufferBytes()
  }
}
