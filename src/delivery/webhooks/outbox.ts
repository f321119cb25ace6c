import { setMaxListeners } from 'node:events'
import { SECOND, within } from '../../platform/base/time.js'
import { newId } from '../../platform/base/tokens.js'
import { columns, prepared } from '../../platform/db/prepared.js'
import type { Tx } from '../../platform/db/store.js'
import type { Erasure } from '../../records/contacts/erasure.js'
import { Courier, type CourierNeeds } from './courier.js'
import { advance, type Delivery, headOf, PENDING, pullForward, realign } from './lines.js'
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
}

const GIVEN = [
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
  db
    .insertInto('deliveries')
    .values({ ...columns(row, ...GIVEN), state: 'pending', aside: 0, attempts: 0, tries: '[]', not_before: 0 }),
)

/** The webhooks that an instance owes. Each endpoint has a courier of its own, so none can delay another. */
export class Outbox {
  readonly #couriers = new Map<string, Courier>()
  readonly #cutOff = new AbortController()

  constructor(private readonly needs: CourierNeeds) {
    setMaxListeners(0, this.#cutOff.signal)
  }

  async add(tx: Tx, { endpoint, chat, event, payload, replyTo }: NewDelivery): Promise<void> {
    const now = Date.now()
    const line = { instance_id: this.needs.instanceId, endpoint, chat }
    const head = await headOf(tx.db, line)
    await insertDelivery(tx.db, {
      instance_id: this.needs.instanceId,
      endpoint,
      chat,
      id: newId('msg'),
      event,
      payload: JSON.stringify(payload),
      reply_to: replyTo ? JSON.stringify(replyTo) : null,
      next_at: head ? null : now,
      created_at: now,
    })
    if (head?.failing_since) {
      // A head that is deep in its back-off must not keep a new message waiting for all of it.
      const soon = Math.max(now + this.needs.timings.poisonHoldMs / 3, head.not_before)
      await tx.db
        .updateTable('deliveries')
        .set({ next_at: Math.ceil(soon) })
        .where('seq', '=', head.seq)
        .where('next_at', '>', Math.ceil(soon))
        .execute()
    }
    tx.afterCommit(() => this.wake(endpoint))
  }

  /** A person has stepped in: whatever the webhook still answers for this chat is not sent. */
  async forgoReplies({ db }: Tx, chat: string): Promise<void> {
    await db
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
      await realign(tx, line)
      tx.afterCommit(() => this.wake(endpoint))
    }
  }

  async eraseChat(erasure: Erasure): Promise<void> {
    const erase = async (tx: Tx, seqs: number[]): Promise<void> => {
      const gone = await tx.db
        .deleteFrom('deliveries')
        .where('seq', 'in', seqs)
        .returning(['instance_id', 'endpoint', 'chat', 'state'])
        .execute()
      // In a group, other members' deliveries may have been waiting behind these.
      for (const { state, ...line } of gone) {
        if (state !== 'pending') continue
        await advance(tx, line)
        tx.afterCommit(() => this.wake(line.endpoint))
      }
    }
    erasure.erased.deliveries += await erasure.sweep({ table: 'deliveries', text: 'payload', erase })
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
    if (this.needs.signal.aborted) return
    const courier = this.#couriers.get(endpoint) ?? new Courier(this.needs, endpoint, this.#cutOff.signal)
    this.#couriers.set(endpoint, courier)
    courier.wake()
  }

  /** A call that is cut off here is made again at the next start, under the same id. */
  async stop(): Promise<void> {
    const stopped = Promise.all([...this.#couriers.values()].map((courier) => courier.stop()))
    await within(DRAIN_MS, stopped)
    this.#cutOff.abort()
    await stopped
  }
}
