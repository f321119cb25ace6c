/** Runs work in call order within one key, and side by side across keys. An idle key costs nothing. */
export class Lanes {
  readonly #tails = new Map<string, Promise<unknown>>()

  get busy(): boolean {
    return this.#tails.size > 0
  }

  run<T>(key: string, work: () => Promise<T>): Promise<T> {
    const result = (this.#tails.get(key) ?? Promise.resolve()).then(work)
    const release = (): void => {
      if (this.#tails.get(key) === tail) this.#tails.delete(key)
    }
    const tail = result.then(release, release)
    this.#tails.set(key, tail)
    return result
  }

  async idle(): Promise<void> {
    while (this.#tails.size) await Promise.all(this.#tails.values())
  }
}
