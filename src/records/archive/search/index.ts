import { searchPostgres } from './postgres.js'
import type { Search } from './search.js'
import { searchSqlite } from './sqlite.js'

export const search: Search = (store, ...request) =>
  (store.dialect === 'sqlite' ? searchSqlite : searchPostgres)(store, ...request)
