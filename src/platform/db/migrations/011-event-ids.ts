import { type Kysely, sql } from 'kysely'
import type { Dialect } from './columns.js'

/**
 * Before a transaction draws its first event id, it posts the last id drawn so far, which all of its own will exceed.
 * The post is the key of a shared lock: nobody waits for it, others see it at once, and it ends with the transaction.
 * Keys have 32 bits, so it holds the id's low ones. delivery/events/event-ids.ts reads it.
 */
export async function up(db: Kysely<unknown>, dialect: Dialect): Promise<void> {
  if (dialect === 'sqlite') return
  await sql`
    create function next_event_id() returns bigint language plpgsql as $$
    begin
      if current_setting('wagate.storing_events', true) is distinct from 'yes' then
        perform pg_advisory_xact_lock_shared('events'::regclass::oid::int, (last_value - (not is_called)::int)::bit(32)::int)
        from events_seq_seq;
        perform set_config('wagate.storing_events', 'yes', true);
      end if;
      return nextval('events_seq_seq');
    end
    $$`.execute(db)
  await sql`alter table events alter column seq set default next_event_id()`.execute(db)
}
