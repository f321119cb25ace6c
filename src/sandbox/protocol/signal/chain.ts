import { hmacSign } from '@whiskeysockets/baileys'

const MESSAGE_KEY = Buffer.of(1)
const NEXT_CHAIN_KEY = Buffer.of(2)
const MAX_GAP = 2000

/** Signal's symmetric ratchet: one key per message, each usable once, in any order. */
export class Chain {
  #key: Buffer
  #index: number
  readonly #skipped = new Map<number, Buffer>()

  constructor(key: Uint8Array, index = 0) {
    this.#key = Buffer.from(key)
    this.#index = index
  }

  get key(): Buffer {
    return this.#key
  }

  /** The index of the next message. */
  get index(): number {
    return this.#index
  }

  /** Lends the key of message `index` to `use`. If `use` throws, the chain stays as it was. */
  spend<T>(index: number, use: (messageKey: Buffer) => T): T {
    if (index < this.#index) {
      const messageKey = this.#skipped.get(index)
      if (!messageKey) throw new Error(`The key of message ${index} is spent`)
      const result = use(messageKey)
      this.#skipped.delete(index)
      return result
    }
    if (index - this.#index > MAX_GAP) throw new Error(`Message ${index} is too far ahead of the chain`)

    const passed: [number, Buffer][] = []
    let key = this.#key
    for (let position = this.#index; position < index; position++) {
      passed.push([position, hmacSign(MESSAGE_KEY, key)])
      key = hmacSign(NEXT_CHAIN_KEY, key)
    }
    const result = use(hmacSign(MESSAGE_KEY, key))
    for (const [position, messageKey] of passed) this.#skipped.set(position, messageKey)
    this.#key = hmacSign(NEXT_CHAIN_KEY, key)
    this.#index = index + 1
    return result
  }
}
