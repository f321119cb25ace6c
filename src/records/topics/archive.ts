import { setImmediate as breathe } from 'node:timers/promises'
import { sql } from 'kysely'
import { parseChat } from '../../platform/base/address.js'
import { invalidField, Refusal } from '../../platform/base/errors.js'
import type { Db, Store } from '../../platform/db/store.js'
import type { Identities } from '../contacts/identities.js'
import { ANY_TOPIC, unpackTopics } from './column.js'
import type { Topics } from './topics.js'

/** A part of an instance's archive. The times are ISO 8601, and both are left out. */
export interface Selection {
  chat?: string
  since?: string
  before?: string
}

interface Place {
  at: number
  seq: number
}

const COUNT_PAGE = 5000
/** Small enough that a message's commit never waits long behind one. */
const APPLY_PAGE = 200

interface StoredTopicsNeeds {
  instanceId: string
  store: Store
  signal: AbortSignal
  identities: Identities
  topics: Topics
}

/** The topics of the messages that are already in the archive. */
export class StoredTopics {
  constructor(private readonly needs: StoredTopicsNeeds) {}

  /** Every topic of the rules, and any that only older messages still carry, most messages first. */
  async count(selection: Selection): Promise<{ topic: string; count: number }[]> {
    const { store } = this.needs
    const page = await this.#pagesOf(selection)
    const counts = new Map(this.needs.topics.names.map((name) => [name, 0]))
    let last: Place | undefined
    do {
      await breathe()
      const rows = await page(store.db, last).where(ANY_TOPIC).limit(COUNT_PAGE).execute()
      for (const topic of rows.flatMap((row) => unpackTopics(row.topics)))
        counts.set(topic, (counts.get(topic) ?? 0) + 1)
      last = rows[COUNT_PAGE - 1]
    } while (last)
    return [...counts].map(([topic, count]) => ({ topic, count })).sort((a, b) => b.count - a.count)
  }

  /** Gives stored messages the topics of the present rules. Each page is read in its write, so no edit is overwritten. */
  async applyRules(selection: Selection): Promise<{ examined: number; changed: number }> {
    const { store } = this.needs
    const page = await this.#pagesOf(selection)
    const tally = { examined: 0, changed: 0 }
    let last: Place | undefined
    do {
      if (this.needs.signal.aborted) {
        throw new Refusal(
          503,
          'apply_interrupted',
          'The instance stopped before every message was examined',
          'Try again.',
        )
      }
      last = await store.write(async ({ db }) => {
        const rows = await page(db, last).select('text').limit(APPLY_PAGE).execute()
        for (const { seq, text, topics: before } of rows) {
          const topics = this.needs.topics.of(text)
          if (topics === before) continue
          await db.updateTable('messages').set({ topics }).where('seq', '=', seq).execute()
          tally.changed++
        }
        tally.examined += rows.length
        return rows[APPLY_PAGE - 1]
      })
    } while (last)
    return tally
  }

  /** Gives the query for the page that follows a message. */
  async #pagesOf(selection: Selection) {
    const { store } = this.needs
    const time = (field: 'since' | 'before', otherwise: number): number => {
      const at = selection[field] ? Date.parse(selection[field]) : otherwise
      if (Number.isNaN(at)) throw invalidField(field, 'is not a time such as 2026-01-31T09:00:00Z')
      return at
    }
    const start = { at: time('since', -1) + 1, seq: 0 }
    const before = time('before', Number.MAX_SAFE_INTEGER)
    const chat = selection.chat && (await this.needs.identities.known(store.db, parseChat(selection.chat, 'chat')))
    return (db: Db, { at, seq }: Place = start) => {
      const query = db
        .selectFrom('messages')
        .select(['at', 'seq', 'topics'])
        .where('instance_id', '=', this.needs.instanceId)
        .where('at', '>=', at)
        .where('at', '<', before)
        .where(sql<boolean>`(at, seq) > (${at}, ${seq})`)
        .where('target_id', 'is', null)
        .orderBy('at')
        .orderBy('seq')
      return chat ? query.where('chat', '=', chat) : query.where('chat', '<>', 'status@broadcast')
    }
  }
}
