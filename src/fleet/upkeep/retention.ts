import { type SqlBool, sql } from 'kysely'
import type { Logger } from 'pino'
import { Pump } from '../../platform/base/pump.js'
import { DAY } from '../../platform/base/time.js'
import type { Timings } from '../../platform/base/timings.js'
import { pruneCommitMarks } from '../../platform/db/commit-marks.js'
import type { Store } from '../../platform/db/store.js'
import { removeAll } from '../../records/archive/removal.js'
import { purgeSearch } from '../../records/archive/search/purge.js'
import type { MediaLibrary } from '../../records/media/library.js'
import type { RuntimeSettings } from './settings.js'

interface Parts {
  store: Store
  settings: Pick<RuntimeSettings, 'current'>
  media: Pick<MediaLibrary, 'forget' | 'expire'>
  timings: Pick<Timings, 'sweepMs'>
  log: Logger
}

/** Small enough that a message's commit never waits long behind one. */
const BATCH = 500
const IDEMPOTENCY_DAYS = 1
const JOURNAL_DAYS = 7

/** The tables that grow in time order, with the rows of each that may go. */
const LOGS = {
  deliveries: { time: 'created_at', finished: sql<SqlBool>`state <> 'pending'` },
  journal: { time: 'at', finished: sql<SqlBool>`pending = 0` },
  events: { time: 'at', finished: sql<SqlBool>`true` },
  audit: { time: 'at', finished: sql<SqlBool>`true` },
  presences: { time: 'at', finished: sql<SqlBool>`true` },
  calls: { time: 'at', finished: sql<SqlBool>`true` },
} as const

/** Prunes what has outlived its retention. Work that is still to be done is never pruned, however old. */
export class Retention {
  readonly #pump: Pump
  #stopped = false

  constructor(private readonly parts: Parts) {
    this.#pump = new Pump(async () => {
      await this.#sweep()
      return Date.now() + parts.timings.sweepMs
    }, parts.log)
    // Not at once: start-up is busy with logins.
    this.#pump.wakeAt(Date.now() + parts.timings.sweepMs / 10)
  }

  stop(): Promise<void> {
    this.#stopped = true
    return this.#pump.stop()
  }

  async #sweep(): Promise<void> {
    const { messagesDays, mediaDays, deliveriesDays, eventsDays, auditDays, presenceDays } =
      this.parts.settings.current.retention
    const ago = (days: number): number => Date.now() - days * DAY
    await this.#pruneLog('deliveries', ago(deliveriesDays))
    await this.#pruneLog('journal', ago(JOURNAL_DAYS))
    await this.#pruneLog('events', ago(eventsDays))
    await this.#pruneLog('audit', ago(auditDays))
    await this.#pruneLog('presences', ago(presenceDays))
    await this.#pruneIdempotencyKeys(ago(IDEMPOTENCY_DAYS))
    await this.parts.store.write(pruneCommitMarks)
    if (messagesDays !== null) {
      await this.#pruneLog('calls', ago(messagesDays))
      const instances = await this.parts.store.db.selectFrom('instances').select('id').execute()
      for (const { id } of instances) await this.#pruneMessages(id, ago(messagesDays))
    }
    // Finishes any large removal that a stop has cut short.
    await purgeSearch(this.parts.store, () => this.#stopped)
    if (mediaDays !== null && !this.#stopped) await this.parts.media.expire(ago(mediaDays))
  }

  /** Walks from the oldest row until a batch has nothing old, so it needs no index on time and no full scan. */
  async #pruneLog(table: keyof typeof LOGS, before: number): Promise<void> {
    const { store } = this.parts
    const { time, finished } = LOGS[table]
    const old = sql<SqlBool>`${sql.ref(time)} < ${before}`
    for (let after = 0; !this.#stopped; ) {
      const rows = await store.db
        .selectFrom(table)
        .select(['seq', old.as('old')])
        .where('seq', '>', after)
        .orderBy('seq')
        .limit(BATCH)
        .execute()
      const last = rows.findLast((row) => row.old)?.seq
      if (last === undefined) return
      await store.write(({ db }) =>
        db.deleteFrom(table).where('seq', '>', after).where('seq', '<=', last).where(old).where(finished).execute(),
      )
      after = last
    }
  }

  async #pruneIdempotencyKeys(before: number): Promise<void> {
    while (!this.#stopped) {
      const { numAffectedRows } = await this.parts.store.write(({ db }) =>
        sql`delete from idempotency_keys where (tenant_id, key) in
          (select tenant_id, key from idempotency_keys where at < ${before} limit ${BATCH})`.execute(db),
      )
      if (Number(numAffectedRows) < BATCH) return
    }
  }

  async #pruneMessages(instanceId: string, before: number): Promise<void> {
    await removeAll(
      { store: this.parts.store.of(instanceId), media: this.parts.media },
      instanceId,
      (query) =>
        query
          .where('at', '<', before)
          .where(({ not, exists, selectFrom }) =>
            not(exists(selectFrom('sends').select('message_seq').whereRef('message_seq', '=', 'messages.seq'))),
          ),
      () => this.#stopped,
    )
  }
}
