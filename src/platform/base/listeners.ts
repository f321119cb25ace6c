import type { Logger } from 'pino'

/** Tells everyone in this process who listens. One that throws does not keep the others from hearing. */
export class Listeners<Heard> {
  readonly #all = new Set<(heard: Heard) => void>()

  constructor(private readonly log: Logger) {}

  notify(heard: Heard): void {
    for (const listener of this.#all) {
      try {
        listener(heard)
      } catch (err) {
        this.log.error({ err }, 'a listener failed')
      }
    }
  }

  /** Returns the way to stop listening. */
  listen(listener: (heard: Heard) => void): () => void {
    this.#all.add(listener)
    return () => this.#all.delete(listener)
  }
}
