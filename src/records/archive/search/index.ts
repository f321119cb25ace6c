import type { SelectQueryBuilder } from 'kysely'
import type { Tables } from '../../../platform/db/schema.js'
import type { Store } from '../../../platform/db/store.js'
import type { MessageRow } from '../view.js'
import { searchPostgres } from './postgres.js'
import { searchSqlite } from './sqlite.js'

export type MessageQuery = SelectQueryBuilder<Tables, 'messages', MessageRow>

/** A stretch of time, both ends included, and the way to walk it. */
export interface Span {
  from: number
  to: number
  order: 'asc' | 'desc'
  /** The time and `seq` of the last message of the page before. */
  after?: number[]
}

/** An instance's messages that have all of the prefixes, in order. The caller adds its filters and a limit. */
export type Search = (
  store: Store,
  instanceId: string,
  prefixes: string[],
  span: Span,
) => Promise<{ query: MessageQuery }>

export const search: Search = (store, ...request) =>
  (store.dialect === 'sqlite' ? searchSqlite : searchPostgres)(store, ...request)
