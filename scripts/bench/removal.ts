// What removing a chat's messages costs, in each way that there is, for a chat and for one ten times its size.
// Usage: npm run bench:removal -- [messages in the larger chat] [part of a case's name]
import { mkdtemp, rm } from 'node:fs/promises'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { sql } from 'kysely'
import { DAY } from '../../src/platform/base/time.js'
import { insertMessages, type NewMessage } from '../../src/records/archive/messages.js'
import { startSandbox } from '../../src/sandbox/index.js'
import { apiClient, linkNumber, ok } from '../../test/support/client.js'
import { inProcessGateway } from '../../test/support/gateway.js'
import { seeded, until } from '../../test/support/wait.js'

const LARGE = Number(process.argv[2] ?? 50_000)
const ONLY = process.argv[3] ?? ''
/** Linear is 10. The rest allows for indexes that are a level deeper. */
const LIMIT_RATIO = 13
const BATCH = 500
const KEY = 'key-for-the-benchmark'
const OWN = '12025550100'
const CUSTOMER = '447700900001'
const CHAT = `${CUSTOMER}@s.whatsapp.net`
const START = Date.now() - 400 * DAY

const random = seeded(7)
const syllable = (): string => 'bcdfgklmnprstvz'.charAt(random() * 15) + 'aeiou'.charAt(random() * 5)
const WORDS = Array.from({ length: 5000 }, () => syllable() + syllable() + syllable())
/** The first few are picked far more often than the rest. */
const word = (): string => WORDS[Math.floor(WORDS.length ** random()) - 1] ?? ''

const message = (instance_id: string, n: number): NewMessage => ({
  instance_id,
  id: `M${n}`,
  chat: CHAT,
  sender: CHAT,
  direction: 'inbound',
  origin: 'contact',
  status: 'received',
  type: 'text',
  text: `Order ${n} ${word()} ${word()} ${word()}`,
  details: '{}',
  at: START + n * 1000,
})

async function startShop(size: number, sweeping: boolean) {
  const sandbox = await startSandbox({ strict: true })
  const dataDir = await mkdtemp(join(tmpdir(), 'wagate-bench-'))
  const env = { ...sandbox.env, DATA_DIR: dataDir, PORT: '0', API_KEY: KEY }
  const gateway = await inProcessGateway(env, sweeping ? { sweepMs: 500 } : {})
  const api = apiClient(() => gateway.url, KEY, undefined)
  const shop = await linkNumber(api, sandbox, { phone: OWN })
  await sandbox.phone(CUSTOMER).send(OWN, 'Hello')
  await until(async () => (await ok(shop.get('/messages'))).count)
  const { store } = gateway.services
  for (let from = 0; from < size; from += BATCH) {
    const rows = Array.from({ length: Math.min(BATCH, size - from) }, (_, at) => message(shop.id, from + at))
    await store.write((tx) => insertMessages(tx, rows))
  }
  const filled = store.db.selectFrom('messages').select('seq').where('instance_id', '=', shop.id)
  return {
    api,
    shop,
    async emptied() {
      if (
        await filled
          .where('at', '<=', START + size * 1000)
          .limit(1)
          .executeTakeFirst()
      )
        return false
      // Retention answers nobody, so its last step is waited for here.
      const { rows } = await sql`select 1 from pragma_user_version where user_version > 0`.execute(store.db)
      return !rows.length
    },
    async close() {
      await gateway.stop()
      await Promise.all([sandbox.close(), rm(dataDir, { recursive: true })])
    },
  }
}

type Shop = Awaited<ReturnType<typeof startShop>>

const CASES: Record<string, (given: Shop) => Promise<unknown>> = {
  'erase the contact': ({ shop }) => shop.delete(`/contacts/${CUSTOMER}/data`),
  'clear the chat': ({ shop }) => shop.post(`/chats/${CUSTOMER}/clear`),
  'delete the chat': ({ shop }) => shop.delete(`/chats/${CUSTOMER}`),
  'delete the instance': ({ shop }) => shop.delete(),
  retention: ({ api }) => api.put('/api/system/settings', { retention: { messagesDays: 30 } }, {}),
}

async function cpuMs(remove: (given: Shop) => Promise<unknown>, size: number): Promise<number> {
  const given = await startShop(size, remove === CASES.retention)
  const before = process.cpuUsage()
  await ok(remove(given))
  while (!(await given.emptied())) await new Promise((resolve) => setTimeout(resolve, 50))
  const { user, system } = process.cpuUsage(before)
  await given.close()
  return Math.round((user + system) / 1000)
}

const table: Record<string, Record<string, number>> = {}
for (const [name, remove] of Object.entries(CASES).filter(([name]) => name.includes(ONLY))) {
  // The small chat goes before and after the large one, since a machine's speed drifts.
  const before = await cpuMs(remove, LARGE / 10)
  const large = await cpuMs(remove, LARGE)
  const small = Math.round((before + (await cpuMs(remove, LARGE / 10))) / 2)
  table[name] = { 'small CPU ms': small, 'large CPU ms': large, ratio: Number((large / small).toFixed(1)) }
  if (large / small > LIMIT_RATIO) process.exitCode = 1
}
console.log(`${LARGE / 10} messages against ${LARGE}, on SQLite.`)
console.table(table)
// Baileys leaves timers behind.
process.exit()
