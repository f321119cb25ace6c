/** The times of events over the last `span` ms, oldest first. Nothing here scans them. */
export class Timeline {
  #times: number[] = []

  constructor(readonly span: number) {}

  add(at: number): void {
    this.#times.push(at)
    const aged = this.#times.length - this.countAfter(at - this.span)
    // Dropped in bulk, so that the copy costs each event a constant share.
    if (aged > this.#times.length / 2) this.#times = this.#times.slice(aged)
  }

  /** Slower than `add`, but takes a time before the latest. */
  insert(at: number): void {
    this.#times.splice(this.#times.length - this.countAfter(at), 0, at)
  }

  copy(): Timeline {
    const copy = new Timeline(this.span)
    copy.#times = [...this.#times]
    return copy
  }

  countAfter(time: number): number {
    let low = 0
    let high = this.#times.length
    while (low < high) {
      const middle = (low + high) >>> 1
      if ((this.#times[middle] as number) > time) high = middle
      else low = middle + 1
    }
    return this.#times.length - low
  }

  /** The wait until fewer than `room` events lie in the last `window` ms. */
  waitForRoom(room: number, window: number, now: number): number {
    if (room <= 0) return window
    const blocking = this.#times[this.#times.length - room]
    return blocking === undefined ? 0 : Math.max(0, blocking + window - now)
  }
}

/** The different keys seen over the last `span` ms. */
export class Recent {
  /** Each key's last sighting, oldest first. */
  readonly #seen = new Map<string, number>()
  #oldest = Number.POSITIVE_INFINITY

  constructor(
    readonly span: number,
    private readonly onExpiry?: (key: string) => void,
  ) {}

  add(key: string, at: number): void {
    this.#expire(at)
    this.#seen.delete(key)
    this.#seen.set(key, at)
    this.#oldest = Math.min(this.#oldest, at)
  }

  copy(): Recent {
    const copy = new Recent(this.span)
    for (const [key, at] of this.#seen) copy.add(key, at)
    return copy
  }

  has(key: string, now: number): boolean {
    return (this.#seen.get(key) ?? Number.NEGATIVE_INFINITY) > now - this.span
  }

  size(now: number): number {
    this.#expire(now)
    return this.#seen.size
  }

  /** The wait until fewer than `room` keys are left, not counting those in `except`. */
  waitForRoom(room: number, now: number, except: ReadonlySet<string>): number {
    let excess = this.size(now) - [...except].filter((key) => this.#seen.has(key)).length - room
    if (excess < 0) return 0
    for (const [key, at] of this.#seen) {
      if (!except.has(key) && excess-- === 0) return at + this.span - now
    }
    return this.span
  }

  /** Makes one key of two. This does go through every key, but only when `from` is among them. */
  merge(from: string, to: string): void {
    if (!this.#seen.has(from)) return
    const sightings = [...this.#seen]
    this.#seen.clear()
    for (const [key, at] of sightings) this.add(key === from ? to : key, at)
  }

  #expire(now: number): void {
    if (this.#oldest > now - this.span) return
    this.#oldest = Number.POSITIVE_INFINITY
    for (const [key, at] of this.#seen) {
      if (at > now - this.span) {
        this.#oldest = at
        return
      }
      this.#seen.delete(key)
      this.onExpiry?.(key)
    }
  }
}
