const SAMPLE_MS = 100

/** How late a timer fires. Node's own monitor loses the interval in which it is reset, and with it a stall. */
export class LoopLag {
  #last = performance.now()
  #worst = 0
  readonly #timer = setInterval(() => {
    const now = performance.now()
    this.#worst = Math.max(this.#worst, now - this.#last - SAMPLE_MS)
    this.#last = now
  }, SAMPLE_MS).unref()

  /** The longest delay in milliseconds since the last call. */
  takeWorst(): number {
    const worst = this.#worst
    this.#worst = 0
    return worst
  }

  stop(): void {
    clearInterval(this.#timer)
  }
}
