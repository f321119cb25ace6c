import { SECOND } from '../../platform/base/time.js'

export interface ClockState {
  /** Steady time less system time. */
  offset: number
  /** The steady time when this was saved. */
  at: number
}

/**
 * The time that limits are counted in. It starts from the system clock and then follows `ticks`, never backwards, so
 * setting the system clock neither frees a limit nor freezes one. Only a forward jump while the process is down passes
 * for real time, since nothing tells the two apart.
 */
export class SteadyClock {
  #time: number
  #tick: number

  constructor(
    saved: ClockState,
    readonly system: () => number,
    private readonly ticks: () => number,
  ) {
    this.#time = Math.max(saved.at, system() + saved.offset)
    this.#tick = ticks()
  }

  now(): number {
    const tick = this.ticks()
    this.#time += Math.max(0, tick - this.#tick)
    this.#tick = tick
    return Math.floor(this.#time)
  }

  save(): ClockState {
    const at = this.now()
    return { at, offset: at - this.system() }
  }

  /** Whether the system clock has been set since `saved`. */
  jumpedSince(saved: ClockState): boolean {
    return Math.abs(this.save().offset - saved.offset) > SECOND
  }
}
