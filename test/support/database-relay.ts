import { once } from 'node:events'
import { connect, createServer } from 'node:net'
import { Conversation } from './postgres-wire.js'

const ANY_WRITE = /\b(insert into|delete from|update \S+( as \S+)? set)\b/i
const BEGINS = /^\s*(begin|start transaction)\b/i
const COMMITS = /^\s*commit\b/i
const ENDS = /\b(commit|rollback)\s*;?\s*$/i
const TRIPS_KEPT = 200_000

/** Takes the first of the waiting faults whose pattern fits one of the statements. */
function takeFault(faults, statements) {
  const at = faults.findIndex(({ pattern }) => statements.some((statement) => pattern.test(statement)))
  return at < 0 ? undefined : faults.splice(at, 1)[0]
}

/** One client's connection, and its counterpart to the server. */
class Link {
  #conversation = new Conversation()
  #silent = false
  /** The round trip that the client has heard no answer to. */
  #trip = null
  /** What the server has said and the client is yet to hear. A `null` chunk is the server's close. */
  #onTheWay = []
  #timer = null
  #transaction = { explicit: false, statements: [] }
  #held = null

  constructor(client, server, relay) {
    Object.assign(this, { client, server, relay })
    client.on('data', (chunk) => this.#fromClient(chunk))
    server.on('data', (chunk) => this.#fromServer(chunk))
    for (const event of ['end', 'close']) client.on(event, () => this.#silent || server.end())
    server.on('close', () => this.#delay(null))
    for (const socket of [client, server]) socket.on('error', () => {})
  }

  silence() {
    this.#silent = true
  }

  cut() {
    this.silence()
    this.client.destroy()
    this.server.destroy()
  }

  #fromClient(chunk) {
    if (this.#silent) return
    this.server.cork()
    for (const { bytes, statement, syncs } of this.#conversation.fromClient(chunk)) {
      this.#trip ??= this.relay.startTrip()
      if (statement !== undefined) this.#trip.statements.push(statement)
      this.#holdIfAsked(statement, syncs)
      if (this.#held) this.#held.push(bytes)
      else this.server.write(bytes)
    }
    this.server.uncork()
  }

  /** A transaction ends with its COMMIT or, if it has no BEGIN, with the Sync behind its statements. */
  #holdIfAsked(statement = '', syncs = false) {
    const transaction = this.#transaction
    const commits = transaction.explicit ? COMMITS.test(statement) : syncs && !statement
    const fault = commits && !this.#held && takeFault(this.relay.holds, transaction.statements)
    if (statement) transaction.statements.push(statement)
    transaction.explicit ||= BEGINS.test(statement)
    if (transaction.explicit ? ENDS.test(statement) : syncs) this.#transaction = { explicit: false, statements: [] }
    if (!fault) return
    const held = []
    this.#held = held
    fault.resolve(() => {
      this.#held = null
      if (!this.#silent) this.server.write(Buffer.concat(held.splice(0)))
    })
  }

  #fromServer(chunk) {
    if (this.#silent) return
    for (const statements of this.#conversation.fromServer(chunk)) {
      const fault = takeFault(this.relay.losses, statements)
      if (!fault) continue
      if (fault.silent) this.silence()
      else this.cut()
      return fault.resolve(statements)
    }
    this.#delay(chunk)
  }

  /** Each chunk has its own time of arrival, so the answers to pipelined statements travel together. */
  #delay(chunk) {
    this.#onTheWay.push({ chunk, dueAt: performance.now() + this.relay.delayMs() })
    if (!this.#timer) this.#deliver()
  }

  #deliver() {
    this.#timer = null
    while (this.#onTheWay.length && !this.#silent) {
      const wait = this.#onTheWay[0].dueAt - performance.now()
      if (wait > 0) {
        this.#timer = setTimeout(() => this.#deliver(), Math.ceil(wait))
        return
      }
      const { chunk } = this.#onTheWay.shift()
      this.#trip = null
      if (chunk) this.client.write(chunk)
      else this.client.end()
    }
  }
}

/** A network between its clients and a PostgreSQL on loopback, which is slow or fails on request. */
export async function startRelay(databaseUrl, { delayMs = 0 } = {}) {
  let port = Number(new URL(databaseUrl).port)
  let connections = 0
  const links = new Set()
  const trips = []
  const losses = []
  const holds = []

  // A half-open listener, since a silent network does not even answer a close.
  const listener = createServer({ noDelay: true, allowHalfOpen: true }, (client) => {
    const connection = ++connections
    const server = connect({ host: '127.0.0.1', port, noDelay: true })
    const link = new Link(client, server, {
      losses,
      holds,
      delayMs: () => relay.delayMs,
      startTrip() {
        const trip = { connection, at: performance.now(), statements: [] }
        if (trips.length < TRIPS_KEPT) trips.push(trip)
        return trip
      },
    })
    links.add(link)
    for (const socket of [client, server])
      socket.on('close', () => client.closed && server.closed && links.delete(link))
  })
  await once(listener.listen(0, '127.0.0.1'), 'listening')

  const relay = {
    url: Object.assign(new URL(databaseUrl), { port: listener.address().port }).href,
    /** How late each answer arrives, at the least. */
    delayMs,
    /**
     * The round trips since the last call, as `{ connection, at, statements }`. One starts whenever a client sends after
     * it has heard from the server, and takes in all that the client sends until it hears again.
     */
    takeTrips: () => trips.splice(0),
    /** The next transaction with such a statement commits, but its connection breaks, or goes silent, before the answer. */
    loseCommitAnswer: (pattern = ANY_WRITE, { silent = false } = {}) =>
      new Promise((resolve) => losses.push({ pattern, silent, resolve })),
    /** Keeps the next transaction with such a statement open on the server. Resolves to the function that lets it end. */
    holdCommit: (pattern = ANY_WRITE) => new Promise((resolve) => holds.push({ pattern, resolve })),
    /** The open connections carry nothing more, so the server keeps their sessions and locks. New ones work. */
    silence() {
      for (const link of links) link.silence()
    },
    cut() {
      for (const link of links) link.cut()
    },
    /** New connections go to this server. */
    pointAt(serverUrl) {
      port = Number(new URL(serverUrl).port)
    },
    close() {
      listener.close()
      relay.cut()
    },
  }
  return relay
}
