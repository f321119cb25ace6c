import { setTimeout as sleep } from 'node:timers/promises'
import { sql } from 'kysely'
import type { Logger } from 'pino'
import { SECOND } from '../../platform/base/time.js'
import { onlyRow } from '../../platform/db/prepared.js'
import type { Store } from '../../platform/db/store.js'

const PATIENCE_MS = SECOND / 2
const PAUSE_MS = 20
const STALL_MS = 3 * SECOND

/** Ids of events that are kept; 0 when there is none. */
export interface IdRange {
  oldest: number
  newest: number
  /** No event will ever appear below this one, so a reader may move up to it. */
  settled: number
}

const ENDS = sql`select coalesce(min(seq), 0) as oldest, coalesce(max(seq), 0) as newest from events`

const RANGE = {
  // One transaction at a time, so ids appear in order. Two selects, as SQLite scans the table for both ends in one.
  sqlite: sql<IdRange & { pid: null }>`
    select coalesce((select min(seq) from events), 0) as oldest, newest, newest as settled, null as pid
    from (select coalesce(max(seq), 0) as newest from events)`,
  // Locks are read after the statement's snapshot is taken. So whoever drew an id below one that it sees has either
  // ended or is among them, with the post that next_event_id() made. `settled` is always a committed id, because a
  // crash can make the sequence give out others again.
  postgres: sql<IdRange & { pid: number | null }>`
    select oldest, newest, pid,
      (select coalesce(max(seq), 0) from events where seq <= least(post, newest)) as settled
    from (${ENDS}) ends
    left join lateral (
      select pid, newest + (objid::bigint - newest)::bit(32)::int as post
      from pg_locks
      where locktype = 'advisory' and classid = 'events'::regclass and objsubid = 2
        and database = (select oid from pg_database where datname = current_database())
      order by post
      limit 1
    ) earliest on true`,
}

/** Tells how far events may be read. On PostgreSQL, one can be committed after another that has a higher id. */
export class EventIds {
  #stall?: { settled: number; since: number; told: boolean }

  constructor(
    private readonly store: Store,
    private readonly log: Logger,
  ) {}

  async range(): Promise<IdRange> {
    const { pid, ...range } = onlyRow(await RANGE[this.store.dialect].execute(this.store.db))
    this.#watch(range, pid)
    return range
  }

  /** The same, after a short wait for all that is committed by now to settle, so that a caller sees its own events. */
  async awaitRange(): Promise<IdRange> {
    const deadline = Date.now() + PATIENCE_MS
    let range = await this.range()
    const wanted = range.newest
    while (range.settled < Math.min(wanted, range.newest) && Date.now() < deadline) {
      await sleep(PAUSE_MS)
      range = await this.range()
    }
    return range
  }

  #watch({ settled, newest }: IdRange, pid: number | null): void {
    if (settled === newest || settled !== this.#stall?.settled) {
      if (this.#stall?.told) this.log.info('events flow again')
      this.#stall = settled === newest ? undefined : { settled, since: Date.now(), told: false }
    } else if (!this.#stall.told && Date.now() - this.#stall.since >= STALL_MS) {
      this.#stall.told = true
      this.log.warn(
        { postgresPid: pid, afterEventId: String(settled) },
        'WebSockets and event lists wait for a transaction that stored an event and has not ended',
      )
    }
  }
}
