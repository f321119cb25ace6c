import { invalidField } from '../../platform/base/errors.js'
import { DAY, HOUR, MINUTE } from '../../platform/base/time.js'

/** Offsets have only ever changed on a quarter of an hour in the years that WhatsApp has existed. */
const STEP = HOUR / 4

/** Turns what a clock in one time zone showed into instants, whatever zone the process runs in. */
export class Zone {
  readonly #format: Intl.DateTimeFormat
  readonly #offsets = new Map<number, number>()

  constructor(name: string) {
    try {
      this.#format = new Intl.DateTimeFormat('en', { timeZone: name.trim(), timeZoneName: 'longOffset' })
    } catch {
      throw invalidField('timezone', `"${name}" is not an IANA time zone, such as Europe/Madrid`)
    }
  }

  /**
   * `wall` is the clock's reading as if it were UTC. Two instants come back for the hour that repeats when clocks go
   * back, the earlier first. A time that was skipped is read as if the clock had not been moved yet.
   */
  instants(wall: number): [number, number?] {
    const day = wall - (wall % DAY)
    const [before, after] = [this.#offset(day - DAY), this.#offset(day + 2 * DAY)]
    if (before === after) return [wall - before]
    const [first = wall - before, second] = [before, after]
      .filter((offset) => this.#offset(wall - offset) === offset)
      .map((offset) => wall - offset)
    return [first, second]
  }

  #offset(instant: number): number {
    const at = instant - (instant % STEP)
    let offset = this.#offsets.get(at)
    if (offset === undefined) {
      const [, sign, hours = 0, minutes = 0] = /GMT(?:(\D)(\d\d):(\d\d))?/.exec(this.#format.format(at)) ?? []
      offset = (sign === '+' ? 1 : -1) * (Number(hours) * HOUR + Number(minutes) * MINUTE)
      this.#offsets.set(at, offset)
    }
    return offset
  }
}
