import { setMaxListeners } from 'node:events'
import { sql } from 'kysely'
import { SECOND, within } from '../../platform/base/time.js'
import { newId } from '../../platform/base/tokens.js'
import { columns, prepared } from '../../platform/db/prepared.js'
import type { Tx } from '../../platform/db/store.js'
import type { Erasure } from '../../records/contacts/erasure.js'
import { ClearLines } from './clear-lines.js'
import { Courier, type CourierNeeds } from './courier.js'
import { advance, type Delivery, headOf, type Line, PENDING, pullForward, realign } from './lines.js'
import type { ReplyTo } from './outcome.js'
import { withoutWords } from './tries.js'

const DRAIN_MS = 5 * SECOND
const ERASURE_BATCH = 200

export interface NewDelivery {
  endpoint: string
  chat: string
  event: string
  payload: object
  replyTo?: ReplyTo
  /** For a payload that lacks only the `id` of the event which this write stored last. It need not have come yet. */
  eventId?: Promise<string | undefined>
}

const UNTRIED = { state: 'pending', aside: 0, attempts: 0, tries: '[]', not_before: 0, failing_since: null } as const

const GIVEN = [
  'seq',
  'instance_id',
  'endpoint',
  'chat',
  'id',
  'event',
  'payload',
  'reply_to',
  'next_at',
  'created_at',
] as const

const insertDelivery = prepared((db, row: Pick<Delivery, (typeof GIVEN)[number]>) =>
  db.insertInto('deliveries').values({ ...columns(row, ...GIVEN), ...UNTRIED }),
)

const withId = (id: string, payload: string): string => `{"id":"${id}",${payload.slice(1)}`

/** Does the same in the database, which knows the id a round trip sooner. */
const insertWithId = (id: string) =>
  prepared((db, row: Pick<Delivery, (typeof GIVEN)[number]>) =>
    db.insertInto('deliveries').values({
      ...columns(row, ...GIVEN),
      ...UNTRIED,
      payload: sql`'{"id":"' || ${sql.raw(id)} || '",' || substr(${row.payload}, 2)`,
    }),
  )

const insertEventDelivery = {
  sqlite: insertWithId("(select seq from sqlite_sequence where name = 'events')"),
  postgres: insertWithId("currval('events_seq_seq')"),
}

/** The webhooks that an instance owes. Each endpoint has a courier of its own, so none can delay another. */
export class Outbox {
  readonly #couriers = new Map<string, Courier>()
  readonly #cutOff = new AbortController()
  readonly #lines: ClearLines

  constructor(private readonly needs: CourierNeeds) {
    setMaxListeners(0, this.#cutOff.signal)
    this.#lines = new ClearLines(needs.store)
  }

  async add(tx: Tx, { endpoint, chat, event, payload, replyTo, eventId }: NewDelivery): Promise<void> {
    const now = Date.now()
    const line = { instance_id: this.needs.instanceId, endpoint, chat }
    const head = this.#lines.isEmpty(tx, line) ? undefined : await headOf(tx.db, line)
    const row = {
      ...line,
      id: newId('msg'),
      event,
      payload: JSON.stringify(payload),
      reply_to: replyTo ? JSON.stringify(replyTo) : null,
      next_at: head ? null : now,
      created_at: now,
    }
    const insert = eventId ? insertEventDelivery[this.needs.store.dialect] : insertDelivery
    const delivery = { ...row, ...UNTRIED, seq: await tx.insert('deliveries', insert, row) }
    if (!head) {
      this.#lines.opened(tx, delivery)
      let ready = eventId ? undefined : delivery
      void eventId?.then((id) => {
        if (id) ready = { ...delivery, payload: withId(id, delivery.payload) }
      })
      tx.afterCommit(() => (ready ? this.#courier(endpoint)?.offer(ready) : this.wake(endpoint)))
      return
    }
    this.#lines.forget(tx, line)
    if (head.failing_since) {
      // A head that is deep in its back-off must not keep a new message waiting for all of it.
      const soon = Math.max(now + this.needs.timings.poisonHoldMs / 3, head.not_before)
      await tx.db
        .updateTable('deliveries')
        .set({ next_at: Math.ceil(soon) })
        .where('seq', '=', head.seq)
        .where('next_at', '>', Math.ceil(soon))
        .execute()
      tx.afterCommit(() => this.wake(endpoint))
    }
  }

  /** For a line that older deliveries have joined. */
  async restart(tx: Tx, line: Line): Promise<void> {
    this.#lines.forget(tx, line)
    await realign(tx, line)
    tx.afterCommit(() => this.wake(line.endpoint))
  }

  /** A person has stepped in: whatever the webhook still answers for this chat is not sent. */
  async forgoReplies(tx: Tx, chat: string): Promise<void> {
    this.#lines.forget(tx, { instance_id: this.needs.instanceId, endpoint: 'instance', chat })
    await tx.db
      .updateTable('deliveries')
      .set({ reply_to: null })
      .where('instance_id', '=', this.needs.instanceId)
      .where('endpoint', '=', 'instance')
      .where('chat', '=', chat)
      .where(PENDING)
      .execute()
  }

  async moveChat(tx: Tx, from: string, to: string): Promise<void> {
    for (const endpoint of this.#couriers.keys()) {
      const line = { instance_id: this.needs.instanceId, endpoint, chat: to }
      const { numUpdatedRows } = await tx.db
        .updateTable('deliveries')
        .set({ chat: to })
        .where((eb) => eb.and({ ...line, chat: from }))
        .where(PENDING)
        .executeTakeFirstOrThrow()
      if (!numUpdatedRows) continue
      this.#lines.forget(tx, { ...line, chat: from })
      await this.restart(tx, line)
    }
  }

  async eraseChat(erasure: Erasure): Promise<void> {
    const erase = async (tx: Tx, seqs: number[]): Promise<void> => {
      this.#lines.forgetAll(tx)
      const gone = await tx.db
        .deleteFrom('deliveries')
        .where('seq', 'in', seqs)
        .returning(['instance_id', 'endpoint', 'chat', 'state'])
        .execute()
      // In a group, other members' deliveries may have been waiting behind these.
      for (const { state, ...line } of gone) {
        if (state !== 'pending') continue
        advance(tx, line)
        tx.afterCommit(() => this.wake(line.endpoint))
      }
    }
    erasure.erased.deliveries += await erasure.sweep({ table: 'deliveries', text: 'payload', erase })
    // A payload that waits in memory may still have a quote that the stored one has lost.
    for (const endpoint of this.#couriers.keys()) this.wake(endpoint)
    await this.#eraseWords(erasure)
  }

  /** What a receiver said of someone else's message may name the contact, or repeat a quote of them in a group. */
  async #eraseWords(erasure: Erasure): Promise<void> {
    const { store, instanceId } = this.needs
    const erase = async ({ db }: Tx, seqs: number[]): Promise<void> => {
      for (const { seq, tries } of await db
        .selectFrom('deliveries')
        .select(['seq', 'tries'])
        .where('seq', 'in', seqs)
        .execute()) {
        await db
          .updateTable('deliveries')
          .set({ tries: withoutWords(tries) })
          .where('seq', '=', seq)
          .execute()
      }
    }
    await erasure.sweep({ table: 'deliveries', text: 'tries', erase })
    const groups = [...erasure.written.keys()]
    if (!groups.length) return
    const quoting = store.db
      .selectFrom('deliveries')
      .select('seq')
      .where('instance_id', '=', instanceId)
      .where('chat', 'in', groups)
      .where('tries', 'like', '%"words":%')
    const seqs = (await quoting.execute()).map(({ seq }) => seq)
    while (seqs.length) {
      const batch = seqs.splice(0, ERASURE_BATCH)
      await store.write((tx) => erase(tx, batch))
    }
  }

  /** Tries an endpoint's backlog now, after a change to it. */
  async hurry(endpoint: string): Promise<void> {
    if (!this.#couriers.has(endpoint)) return
    await this.needs.store.write((tx) => pullForward(tx, { instance_id: this.needs.instanceId, endpoint }))
    this.wake(endpoint)
  }

  async resume(): Promise<void> {
    const owed = await this.needs.store.db
      .selectFrom('deliveries')
      .select('endpoint')
      .distinct()
      .where('instance_id', '=', this.needs.instanceId)
      .where('next_at', 'is not', null)
      .execute()
    for (const { endpoint } of owed) this.wake(endpoint)
  }

  wake(endpoint: string): void {
    this.#courier(endpoint)?.wake()
  }

  #courier(endpoint: string): Courier | undefined {
    if (this.needs.signal.aborted) return undefined
    const courier = this.#couriers.get(endpoint) ?? new Courier(this.needs, this.#lines, endpoint, this.#cutOff.signal)
    this.#couriers.set(endpoint, courier)
    return courier
  }

  /** A call that is cut off here is made again at the next start, under the same id. */
  async stop(): Promise<void> {
    const stopped = Promise.all([...this.#couriers.values()].map((courier) => courier.stop()))
    await within(DRAIN_MS, stopped)
    this.#cutOff.abort()
    await stopped
  }
}
