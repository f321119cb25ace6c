import { setImmediate as yieldTurn } from 'node:timers/promises'
import { sql } from 'kysely'
import type { Tables } from '../../platform/db/schema.js'
import type { Store, Tx } from '../../platform/db/store.js'

export interface Erased {
  messages: number
  events: number
  deliveries: number
}

/** The ids of what someone wrote in groups, by group. */
export type Written = Map<string, Set<string>>

/** A table with no index by contact, and its column that may name or quote one. */
interface Sweep {
  table: 'events' | 'deliveries' | 'logs'
  text: string
  /** By default the rows are deleted. */
  erase?(tx: Tx, seqs: number[]): Promise<unknown>
}

type JidColumn = { [Table in keyof Tables]: [table: Table, column: keyof Tables[Table] & string] }[keyof Tables]

const BATCH = 200

const QUOTED_ID = /"(?:quotedId|quoted_message_id)":("(?:[^"\\]|\\.)*")/

const withoutQuote = (json: string): string =>
  JSON.stringify(JSON.parse(json), (key, value) => {
    if (key === 'quoted_message') return null
    return ['quotedText', 'quotedProduct', 'quotedMessage'].includes(key) ? undefined : value
  })

/** One contact's erasure from one instance, as the parts that hold something of theirs see it. */
export class Erasure {
  readonly erased: Erased = { messages: 0, events: 0, deliveries: 0 }
  /** Finds any of their numbers and LIDs in a text. */
  readonly #mark: RegExp

  constructor(
    private readonly instanceId: string,
    private readonly store: Store,
    readonly jids: string[],
    readonly written: Written,
  ) {
    this.#mark = new RegExp(`(?<!\\d)(?:${jids.map((each) => each.split('@')[0]).join('|')})(?!\\d)`)
  }

  /** Deletes, in one commit, the rows that have one of their JIDs in these columns. */
  rows(...columns: JidColumn[]): Promise<void> {
    return this.hotRows(() => {}, ...columns)
  }

  /** The same for rows that are also kept in memory, from where `forget` drops them with that commit. */
  hotRows(forget: (tx: Tx) => void, ...columns: JidColumn[]): Promise<void> {
    return this.store.write(async (tx) => {
      forget(tx)
      for (const [table, column] of columns) {
        await sql`delete from ${sql.table(table)}
          where instance_id = ${this.instanceId} and ${sql.ref(column)} in (${sql.join(this.jids)})`.execute(tx.db)
      }
    })
  }

  /** Walks the instance's rows. Those that name the contact are erased and counted; those that quote them lose the quote. */
  async sweep({ table, text, erase }: Sweep): Promise<number> {
    const { store, written } = this
    const column = sql.ref<string>(text)
    const drop = ({ db }: Tx, seqs: number[]) => db.deleteFrom(table).where('seq', 'in', seqs).execute()
    const chat = table === 'logs' ? sql.lit('') : sql.ref<string | null>('chat')
    let erased = 0
    for (let after: number | undefined = 0; after !== undefined; await yieldTurn()) {
      const rows: { seq: number; chat: string | null; text: string }[] = await store.db
        .selectFrom(table)
        .select(['seq', sql<string | null>`${chat}`.as('chat'), column.as('text')])
        .where('instance_id', '=', this.instanceId)
        .where('seq', '>', after)
        .orderBy('seq')
        .limit(BATCH)
        .execute()
      const seqs = rows.filter((row) => this.#mark.test(`${row.chat} ${row.text}`)).map(({ seq }) => seq)
      if (seqs.length) await store.write((tx) => (erase ?? drop)(tx, seqs))
      for (const { seq, chat, text } of rows) {
        const quoted = chat && QUOTED_ID.exec(text)?.[1]
        if (!quoted || !written.get(chat)?.has(JSON.parse(quoted))) continue
        const update = sql`update ${sql.table(table)} set ${column} = ${withoutQuote(text)} where seq = ${seq}`
        await store.write(({ db }) => update.execute(db))
      }
      erased += seqs.length
      after = rows[BATCH - 1]?.seq
    }
    return erased
  }
}
