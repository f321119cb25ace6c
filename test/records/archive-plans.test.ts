import { CompiledQuery } from 'kysely'
import t from 'tap'
import { ok } from '../support/client.js'
import { sqliteOnly, startWorld } from '../support/world.js'

const world = await startWorld(t)
const { db } = world.gateway.services.store
await ok(world.api.post('/api/instances', { id: 'shop', name: 'Shop' }))

/** How SQLite would run the queries for a page. Its choices do not depend on what is stored. */
async function planOf(query) {
  const executor = db.getExecutor()
  const executed = t.capture(executor, 'executeQuery', executor.executeQuery)
  await ok(world.api.get(`/api/instances/shop/messages?${query}`))
  executed.restore()
  const steps = []
  for (const { sql, parameters } of executed().map(({ args }) => args[0])) {
    if (!sql.includes('"target_id"')) continue
    const { rows } = await db.executeQuery(CompiledQuery.raw(`explain query plan ${sql}`, parameters))
    steps.push(...rows.map(({ detail }) => /messages_\w+|message_search/.exec(detail)?.[0] ?? detail))
  }
  return [...new Set(steps)]
}

await t.test(
  'each filter is served by its index, with no sort',
  sqliteOnly('it reads the plans of SQLite'),
  async (t) => {
    const span = 'since=2026-01-01T00:00:00Z&before=2026-02-01T00:00:00Z'
    for (const [query, ...plan] of [
      [span, 'messages_by_time'],
      ['chat=447700900100', 'messages_by_chat'],
      [`chat=447700900100&${span}&type=image`, 'messages_by_chat'],
      ['sender=447700900100', 'messages_by_chat', 'messages_by_member'],
      ['type=poll', 'messages_by_type'],
      ['hasMedia=true&order=asc', 'messages_by_type'],
      ['starred=true', 'messages_starred'],
      [`q=tea&chat=447700900100&${span}`, 'message_search', 'messages_by_time'],
    ]) {
      t.same(await planOf(query), plan, query)
    }
  },
)
