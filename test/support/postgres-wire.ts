// As much of PostgreSQL's protocol as the relay needs to tell statements and commits apart.

const TLS_HANDSHAKE = 0x16
const ASKS_FOR_ENCRYPTION = [80877103, 80877104]

/** The texts that end in NUL, from an offset on. */
const texts = (message, from, count) => message.toString('utf8', from).split('\0', count)

/** Follows one connection in both directions. */
export class Conversation {
  #encrypted = false
  #started = false
  #awaitsEncryptionAnswer = false
  #rest = { client: Buffer.alloc(0), server: Buffer.alloc(0) }
  #prepared = new Map()
  /** The statements since the last Sync. */
  #batch = []
  /** The batches that the server has yet to finish. */
  #unanswered = []
  #transaction = []
  #failed = false

  /** The whole messages in a chunk, as `{ bytes, statement, syncs }`. */
  fromClient(chunk) {
    if (!this.#started && chunk[0] === TLS_HANDSHAKE) this.#encrypted = true
    if (this.#encrypted) return [{ bytes: chunk }]
    if (this.#started) return this.#split('client', chunk).map((bytes) => this.#read(bytes))
    // The first messages have no type, are short, and are each sent alone.
    this.#awaitsEncryptionAnswer = chunk.length >= 8 && ASKS_FOR_ENCRYPTION.includes(chunk.readInt32BE(4))
    this.#started = !this.#awaitsEncryptionAnswer
    if (this.#started) this.#unanswered.push([])
    return [{ bytes: chunk }]
  }

  /** The statements of each transaction whose commit this chunk confirms. */
  fromServer(chunk) {
    if (this.#encrypted || this.#awaitsEncryptionAnswer) return []
    const committed = []
    for (const message of this.#split('server', chunk)) {
      const type = String.fromCharCode(message[0])
      if (type === 'E') this.#failed = true
      if (type !== 'Z') continue
      this.#transaction.push(...(this.#unanswered.shift() ?? []))
      const status = String.fromCharCode(message[5])
      // A rollback to a savepoint makes a failed transaction good again.
      if (status === 'T') this.#failed = false
      if (status !== 'I') continue
      const statements = this.#transaction.splice(0)
      if (!this.#failed && !/^\s*rollback\s*$/i.test(statements.at(-1) ?? '')) committed.push(statements)
      this.#failed = false
    }
    return committed
  }

  #read(bytes) {
    const type = String.fromCharCode(bytes[0])
    let statement: string | undefined
    if (type === 'P') this.#prepared.set(...texts(bytes, 5, 2))
    if (type === 'B') statement = this.#prepared.get(texts(bytes, 5, 2)[1])
    if (type === 'Q') [statement] = texts(bytes, 5, 1)
    if (statement !== undefined) this.#batch.push(statement)
    const syncs = type === 'S' || type === 'Q'
    if (syncs) this.#unanswered.push(this.#batch.splice(0))
    return { bytes, statement, syncs }
  }

  #split(side, chunk) {
    let rest = this.#rest[side].length ? Buffer.concat([this.#rest[side], chunk]) : chunk
    const messages = []
    while (rest.length >= 5 && rest.length > rest.readInt32BE(1)) {
      const length = rest.readInt32BE(1) + 1
      messages.push(rest.subarray(0, length))
      rest = rest.subarray(length)
    }
    this.#rest[side] = rest
    return messages
  }
}
