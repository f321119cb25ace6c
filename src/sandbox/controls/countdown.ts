/** A fault that strikes a set number of times and then stops. */
export class Countdown<T> {
  #value: T | undefined
  #left = 0

  arm(value: T, times: number): void {
    this.#value = value
    this.#left = times
  }

  /** The fault's value if it strikes this time. */
  take(): T | undefined {
    if (this.#left <= 0) return undefined
    this.#left--
    return this.#value
  }
}
