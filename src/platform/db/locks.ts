import { sql } from 'kysely'
import { prepared } from './prepared.js'

/** Advisory locks belong to the whole database, which two deployments may share in two schemas. */
export const lockNamed = prepared((db, { name }: { name: string }) =>
  db.selectNoFrom(sql`pg_advisory_xact_lock(hashtextextended(current_schema() || '/' || ${name}, 0))`.as('locked')),
)
