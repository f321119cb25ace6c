import type { Logger } from 'pino'
import { iso, SECOND } from '../platform/base/time.js'
import { columns, prepared } from '../platform/db/prepared.js'
import type { Tables } from '../platform/db/schema.js'
import type { Store } from '../platform/db/store.js'
import { REPEATABLE } from '../platform/db/writer.js'
import type { Erasure } from '../records/contacts/erasure.js'

const KEPT = 500

type Level = Tables['logs']['level']

export interface LogEntry {
  id: string
  timestamp: string
  level: Level
  message: string
}

const insertEntry = prepared((db, row: Omit<Tables['logs'], 'seq'>) =>
  db.insertInto('logs').values(columns(row, 'instance_id', 'level', 'message', 'at')),
)

/** An instance's log for its staff. It holds no message text, and a crash may cost its last second. */
export class Activity {
  #unsaved: { level: Level; message: string; at: number }[] = []
  #timer?: NodeJS.Timeout
  /** The latest write, which a reader must wait for even if it has nothing to add. */
  #saved?: Promise<void>
  #lastAt = 0
  #sincePruning = KEPT

  constructor(
    private readonly instanceId: string,
    private readonly store: Store,
    private readonly log: Logger,
    private readonly onEntry: (entry: LogEntry) => void,
  ) {}

  add(level: Level, message: string): void {
    this.log[level === 'warning' || level === 'error' ? 'warn' : 'debug'](message)
    this.#keep(level, message)
  }

  /** The end of something that was warned of, which the process's log shows at its default level too. */
  addAllClear(message: string): void {
    this.log.info(message)
    this.#keep('success', message)
  }

  #keep(level: Level, message: string): void {
    // The time is the entry's id, so no two share one.
    this.#lastAt = Math.max(Date.now(), this.#lastAt + 1)
    const row = { level, message, at: this.#lastAt }
    this.onEntry(entryOf(row))
    if (this.#unsaved.push(row) > KEPT) this.#unsaved.shift()
    // On the full second, so that the entries of all instances share a commit.
    this.#timer ??= setTimeout(() => this.flush(), SECOND - (Date.now() % SECOND)).unref()
  }

  /** Newest first. */
  async list(limit = 50): Promise<LogEntry[]> {
    await this.flush()
    const rows = await this.store.db
      .selectFrom('logs')
      .select(['level', 'message', 'at'])
      .where('instance_id', '=', this.instanceId)
      .orderBy('seq', 'desc')
      .limit(limit)
      .execute()
    return rows.map(entryOf)
  }

  async eraseChat(erasure: Erasure): Promise<void> {
    await this.flush()
    await erasure.sweep({ table: 'logs', text: 'message' })
  }

  async flush(): Promise<void> {
    clearTimeout(this.#timer)
    this.#timer = undefined
    const instance_id = this.instanceId
    const rows = this.#unsaved.splice(0)
    if (!rows.length) return this.#saved
    this.#sincePruning += rows.length
    const prunes = this.#sincePruning >= KEPT / 5
    if (prunes) this.#sincePruning = 0
    const saving = this.store.write(async (tx) => {
      const { db } = tx
      for (const { level, message, at } of rows) tx.issue(insertEntry, { instance_id, level, message, at })
      if (!prunes) return
      const own = db.selectFrom('logs').select('seq').where('instance_id', '=', instance_id)
      const newestDropped = own.orderBy('seq', 'desc').limit(1).offset(KEPT)
      tx.issue(db.deleteFrom('logs').where('instance_id', '=', instance_id).where('seq', '<=', newestDropped))
    }, REPEATABLE)
    this.#saved = saving.catch((err) => this.log.debug({ err }, 'activity was not stored'))
    await this.#saved
  }
}

function entryOf({ level, message, at }: { level: Level; message: string; at: number }): LogEntry {
  return { id: String(at), timestamp: iso(at), level, message }
}
