import type { Logger } from 'pino'
import { messageOf, Refusal } from '../../platform/base/errors.js'
import type { Owner } from '../../platform/base/owner.js'
import { Pump } from '../../platform/base/pump.js'
import { backoff, HOUR, MINUTE, SECOND, within } from '../../platform/base/time.js'
import type { Timings } from '../../platform/base/timings.js'
import { onlyRow } from '../../platform/db/prepared.js'
import type { Origin } from '../../platform/db/schema.js'
import type { Store, Tx } from '../../platform/db/store.js'
import { readChat } from '../../records/archive/chats.js'
import type { Identities } from '../../records/contacts/identities.js'
import type { Usage } from '../../records/tenants/usage.js'
import type { SessionSource } from '../../whatsapp/session-source.js'
import type { Guard, Hold } from '../antiban/guard.js'
import type { Clearance } from './clearance.js'
import type { Send, SendRequest } from './draft.js'
import type { Outcomes } from './outcomes.js'
import { countTry, type Row, selectHeads, selectReplyHeads, selectSummary, storeBytes } from './queries.js'
import type { SendQueue } from './queue.js'
import type { Transmitter } from './transmitter.js'

/** Chats served at once. API sends get only some, so that a reply always finds room. */
const LANES = 32
const API_LANES = 8
const PATIENCE_MS = 10 * SECOND
const LEAD_IN_MS = 20 * SECOND
/** How long a queued message's file or look-up may stay out of reach, since its chat waits behind it. */
const UNREACHABLE_MS = 10 * MINUTE
const EXPIRED = { code: 'expired', message: 'It had not gone by its expiresAt.' }

interface DispatcherNeeds {
  owner: Owner
  store: Store
  log: Logger
  timings: Timings
  signal: AbortSignal
  link: SessionSource
  guard: Guard
  identities: Identities
  usage: Usage
  queue: SendQueue
  outcomes: Outcomes
  clearance: Clearance
  transmitter: Transmitter
  /** Whether the instance's tenant is. */
  suspended: () => boolean
}

/** Works off the send queue: the oldest message of each chat, replies first. */
export class Dispatcher {
  readonly #pump: Pump
  /** The rows in hand, whether taken from the queue or on their way from a synchronous send. */
  readonly #inHand = new Map<number, Origin | 'direct'>()
  readonly #running = new Set<Promise<unknown>>()
  /** Short holds on the whole instance are kept here, so that a long queue is not rewritten for each. */
  readonly #holds = new Map<'api' | 'reply', { until: number; rule: string }>()
  /** When each row's troubles began, and how many there have been. */
  readonly #troubles = new Map<number, { since: number; count: number }>()

  /** Counts the changes that void the gate's earlier answers, and the last one that parked rows were released for. */
  #generation = 0
  #released = 0

  constructor(private readonly needs: DispatcherNeeds) {
    this.#pump = new Pump(() => this.#step(), this.needs.log)
  }

  wake(): void {
    this.#pump.wake()
  }

  /** Something has changed that the gate's earlier answers may have rested on. */
  reconsider(): void {
    this.#holds.clear()
    this.#generation++

    this.wake()
  }

  /** What keeps all sends of this origin waiting, if anything does. */
  holdOn(origin: Origin): string | undefined {
    const { link, guard } = this.needs
    if (!link.session) return 'connection'
    if (guard.paused) return 'paused'
    if (this.needs.suspended()) return 'suspended'
    const hold = this.#holds.get(origin === 'api' ? 'api' : 'reply')
    return hold && hold.until > Date.now() ? hold.rule : undefined
  }

  /** Runs a synchronous send, which names its row through `own` so that the queue leaves it alone until it ends. */
  runDirect<T>(work: (own: (seq: number) => void) => Promise<T>): Promise<T> {
    let owned: number | undefined
    const own = (seq: number): void => {
      owned = seq
      this.#inHand.set(seq, 'direct')
    }
    return this.#track(work(own), () => owned)
  }

  /** Gives the acks of messages that are on the wire a moment to arrive. */
  async drain(): Promise<void> {
    await this.#pump.stop()
    await within(3 * SECOND, Promise.allSettled(this.#running))
  }

  /** After the socket has closed. What is still fetching a file has stored nothing, and is not waited for. */
  async stop(): Promise<void> {
    await within(SECOND, Promise.allSettled(this.#running))
  }

  #track<T>(work: Promise<T>, seq: () => number | undefined): Promise<T> {
    const running = work.finally(() => {
      this.#running.delete(running)
      if (this.#inHand.delete(seq() ?? 0)) this.wake()
    })
    this.#running.add(running)
    return running
  }

  async #step(): Promise<number | undefined> {
    const { owner, store, guard, queue } = this.needs
    const now = Date.now()
    const inHand = new Set(this.#inHand.keys())
    const generation = this.#generation
    const { total, parked, retry, expiry } = onlyRow(
      await selectSummary(store.db, { instanceId: owner.instanceId, now }),
    )
    if (this.#released !== generation && Number(parked)) await store.write((tx) => queue.release(tx))
    this.#released = generation
    if (expiry !== null && expiry <= now) await store.write((tx) => this.#expire(tx, now))
    if (Number(total) && !(this.holdOn('reply') && this.holdOn('api'))) await this.#startDue(now, inHand)
    const holds = [...this.#holds.values()].map(({ until }) => until)
    // A pause that the number took by itself ends as its risk decays, and nothing announces that.
    const unpause = Number(total) && guard.paused ? now + MINUTE : null
    const next = Math.min(...[retry, expiry, unpause, ...holds].filter((at): at is number => at !== null && at > now))
    return Number.isFinite(next) ? next : undefined
  }

  async #startDue(now: number, inHandBefore: Set<number>): Promise<void> {
    const taken = (origin?: Origin): number =>
      [...this.#inHand.values()].filter((each) => (origin ? each === origin : each !== 'direct')).length
    if (taken() >= LANES) return
    const apiWaits = Boolean(this.holdOn('api')) || taken('api') >= API_LANES
    const select = apiWaits ? selectReplyHeads : selectHeads
    const { rows: heads } = await select(this.needs.store.db, { instanceId: this.needs.owner.instanceId, now })
    for (const row of heads) {
      // One that was in hand when the look began may have ended since, and the row as read would be out of date.
      if (inHandBefore.has(row.message_seq) || this.#inHand.has(row.message_seq) || this.holdOn(row.origin)) continue
      if (taken() >= LANES || (row.origin === 'api' && taken('api') >= API_LANES)) return
      this.#inHand.set(row.message_seq, row.origin)
      void this.#track(
        this.#handle(row).catch((error) => this.#afterError(row, error)),
        () => row.message_seq,
      )
    }
  }

  async #expire(tx: Tx, now: number): Promise<void> {
    const rows = await tx.db
      .selectFrom('sends')
      .select('message_seq')
      .where('instance_id', '=', this.needs.owner.instanceId)
      .where('tries', '=', 0)
      .where('expires_at', '<=', now)
      .limit(200)
      .execute()
    for (const { message_seq } of rows) await this.needs.outcomes.markFailed(tx, message_seq, EXPIRED)
  }

  async #handle(row: Row): Promise<void> {
    const { owner, identities, usage, clearance, transmitter } = this.needs
    const { message_seq: seq, id } = row
    const request: SendRequest = JSON.parse(row.request)
    if (row.tries) return this.#resend(row, request)
    const generation = this.#generation
    await usage.assertQuota(owner.tenantId)
    const send: Send = { chat: row.chat, origin: row.origin as Send['origin'], request }
    const cleared = await clearance.clear(send, {
      patienceMs: PATIENCE_MS,
      atMostMs: LEAD_IN_MS,
      claim: async (tx, { raw }) => {
        if (row.expires_at !== null && row.expires_at <= Date.now()) return undefined
        if (!(await this.#countTry(tx, row))) return undefined
        await storeBytes(tx.db, { seq, raw, at: Date.now(), sender: identities.own })
        return seq
      },
    })
    this.#troubles.delete(seq)
    if (cleared.go === 'wire') await transmitter.send({ ...cleared, id, number: 1, request })
    else if (cleared.go !== 'withdrawn') await this.#hold(row, cleared, generation)
  }

  /** It has passed the gate once, and may have arrived: it is the same message, and spends nothing more. */
  async #resend(row: Row, request: SendRequest): Promise<void> {
    const { owner, store, transmitter } = this.needs
    const { message_seq: seq, id, chat } = row
    if (!(await store.write((tx) => this.#countTry(tx, row)))) return
    const { raw } = await store.db.selectFrom('messages').select('raw').where('seq', '=', seq).executeTakeFirstOrThrow()
    if (!raw) throw new Refusal(400, 'not_sent', 'Its content is no longer stored')
    const to = (await readChat(store.db, owner.instanceId, chat))?.address ?? chat
    await transmitter.send({
      seq,
      id,
      chat,
      to,
      raw,
      number: row.tries + 1,
      request,
      audience: request.audience,
    })
  }

  /** False when the row has been cancelled, acked or tried since it was read. */
  async #countTry({ db }: Tx, row: Row): Promise<boolean> {
    return Boolean((await countTry(db, row)).numAffectedRows)
  }

  async #hold(row: Row, hold: Hold, generation: number): Promise<void> {
    if (hold.go === 'no') {
      return this.needs.store.write((tx) =>
        this.needs.outcomes.markFailed(tx, row.message_seq, { code: hold.rule, message: hold.reason }),
      )
    }
    if (generation !== this.#generation) return
    const until =
      Date.now() + Math.ceil(Math.min(hold.rule === 'pacing' ? Math.max(hold.ms - PATIENCE_MS / 2, 50) : hold.ms, HOUR))
    if (hold.scope === 'instance' || hold.rule === 'pacing' || hold.rule === 'reconnect_throttle') {
      // API sends wait a moment longer than replies, which so get the room first.
      if (row.origin !== 'api') this.#holds.set('reply', { until, rule: hold.rule })
      this.#holds.set('api', { until: until + 50, rule: hold.rule })
    } else {
      await this.#park(row, until, hold.rule)
      if (generation !== this.#generation) this.reconsider()
    }
  }

  async #park(row: Row, retry_at: number, held_by: string): Promise<void> {
    await this.needs.store.write(({ db }) =>
      db.updateTable('sends').set({ retry_at, held_by }).where('message_seq', '=', row.message_seq).execute(),
    )
  }

  async #afterError(row: Row, error: unknown): Promise<void> {
    const { store, log, timings, signal, outcomes } = this.needs
    const seq = row.message_seq
    const code = error instanceof Refusal ? error.code : 'internal_error'
    if (signal.aborted || code === 'not_connected') return
    const trouble = this.#troubles.get(seq) ?? { since: Date.now(), count: 0 }
    this.#troubles.set(seq, trouble)
    const passing = !(error instanceof Refusal) || error.status >= 500 || code === 'url_unreachable'
    const wait = backoff(++trouble.count, timings.retryMs, MINUTE)
    if (!(error instanceof Refusal)) log.error({ err: error }, 'a queued message could not be sent')
    try {
      const outage = store.failing || row.tries > 0
      if (passing && (outage || Date.now() - trouble.since < UNREACHABLE_MS))
        return await this.#park(row, Date.now() + wait, code)
      await store.write((tx) => outcomes.markFailed(tx, seq, { code, message: messageOf(error) }))
      this.#troubles.delete(seq)
    } catch {
      // The database is failing, so the wait cannot be written down.
      for (const kind of ['api', 'reply'] as const)
        this.#holds.set(kind, { until: Date.now() + Math.min(wait, 5 * SECOND), rule: 'database' })
    }
  }
}
