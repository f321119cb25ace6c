// How long a page of history or of search results takes over HTTP, in an archive and in one ten times its size.
// Usage: npm run bench:archive -- [messages in the larger archive]
import { mkdtemp, rm, stat } from 'node:fs/promises'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { DAY, iso } from '../../src/platform/base/time.js'
import { databaseFile } from '../../src/platform/db/sqlite.js'
import { insertMessages, type NewMessage } from '../../src/records/archive/messages.js'
import { startSandbox } from '../../src/sandbox/index.js'
import { apiClient, ok } from '../../test/support/client.js'
import { inProcessGateway } from '../../test/support/gateway.js'
import { seeded } from '../../test/support/wait.js'

const LARGE = Number(process.argv[2] ?? 1_000_000)
const LIMIT_MS = 20
const LIMIT_RATIO = 2
const ROUNDS = 100
const WARM_UP = 20
const BATCH = 1000
const KEY = 'key-for-the-benchmark'
const YEAR = 365 * DAY
const START = Date.now() - YEAR

const random = seeded(7)
const pick = <T>(items: readonly T[]): T => items[Math.floor(random() * items.length)] as T
/** The first few are picked far more often than the rest, as with words and with customers. */
const skewed = <T>(items: readonly T[]): T => items[Math.floor((items.length + 1) ** random()) - 1] as T

const syllable = (): string => pick([...'bcdfgklmnprstvz']) + pick([...'aeiou'])
const WORDS = Array.from({ length: 20_000 }, () => Array.from({ length: pick([2, 3, 3, 4]) }, syllable).join(''))
const HAN = Array.from({ length: 2000 }, (_, n) => String.fromCodePoint(0x4e00 + n))
const PEOPLE = Array.from({ length: 1000 }, (_, n) => `${447700900000 + n}@s.whatsapp.net`)
const GROUPS = Array.from({ length: 20 }, (_, n) => `12036300000000${n}@g.us`)

function message(instance_id: string, n: number, total: number): NewMessage {
  const person = skewed(PEOPLE)
  const inbound = random() < 0.6
  const length = 3 + Math.floor(random() * 10)
  const [parts, gap] = random() < 0.1 ? [HAN, ''] : [WORDS, ' ']
  return {
    instance_id,
    id: `M${n.toString(16).padStart(20, '0')}`,
    chat: random() < 0.1 ? pick(GROUPS) : person,
    sender: inbound ? person : '12025550100@s.whatsapp.net',
    direction: inbound ? 'inbound' : 'outbound',
    origin: inbound ? 'contact' : 'api',
    status: inbound ? 'received' : 'read',
    type: random() < 0.1 ? pick(['image', 'image', 'video', 'document']) : 'text',
    text: Array.from({ length }, () => skewed(parts)).join(gap),
    details: '{}',
    at: START + Math.floor((n / total) * YEAR),
  }
}

const sandbox = await startSandbox({ strict: true })

async function startArchive() {
  const dataDir = await mkdtemp(join(tmpdir(), 'wagate-bench-'))
  const gateway = await inProcessGateway({ ...sandbox.env, DATA_DIR: dataDir, PORT: '0', API_KEY: KEY }, {})
  const api = apiClient(() => gateway.url, KEY, undefined)
  await ok(api.post('/api/instances', { id: 'bench', name: 'Bench' }, {}))
  return { api, gateway, dataDir }
}

async function fill({ gateway, dataDir }: Awaited<ReturnType<typeof startArchive>>, total: number): Promise<void> {
  const before = process.cpuUsage()
  for (let n = 0; n < total; n += 10 * BATCH) {
    await gateway.services.store.write(async (tx) => {
      for (let from = n; from < Math.min(n + 10 * BATCH, total); from += BATCH) {
        const rows = Array.from({ length: Math.min(BATCH, total - from) }, (_, at) =>
          message('bench', from + at, total),
        )
        await insertMessages(tx, rows)
      }
    })
  }
  const { user, system } = process.cpuUsage(before)
  const bytes = (await stat(databaseFile(dataDir))).size
  console.log(
    `${total} messages: ${((user + system) / total).toFixed(0)} µs of CPU and ${(bytes / total).toFixed(0)} bytes each`,
  )
}

const someTime = (): string => iso(START + YEAR / 2 + (random() * YEAR) / 2)
const among = (items: string[], first: number): string => pick(items.slice(0, first))

/** Each gives a full page in both archives, except where its name says otherwise. */
const CASES: Record<string, () => Record<string, string>> = {
  'newest page': () => ({}),
  'page deep in the past': () => ({ cursor: Buffer.from(`${Date.parse(someTime())}:1`).toString('base64url') }),
  'one chat': () => ({ chat: among(PEOPLE, 100) }),
  'one sender': () => ({ sender: among(PEOPLE, 100) }),
  'one type': () => ({ type: 'document', before: someTime() }),
  'with media': () => ({ hasMedia: 'true', before: someTime() }),
  'search: common word': () => ({ q: among(WORDS, 10) }),
  'search: uncommon word': () => ({ q: pick(WORDS.slice(300, 800)) }),
  'search: absent word (empty)': () => ({ q: `${pick(WORDS)}q` }),
  'search: two words': () => ({ q: `${among(WORDS, 10)} ${among(WORDS, 30)}` }),
  'search: first letters': () => ({ q: syllable() }),
  'search: one Chinese character': () => ({ q: among(HAN, 100) }),
  'search: two Chinese characters': () => ({ q: among(HAN, 3) + among(HAN, 3) }),
  'search: in one chat': () => ({ q: among(WORDS, 5), chat: among(PEOPLE, 20) }),
  'search: in the past': () => ({ q: among(WORDS, 10), before: someTime() }),
}

const p95 = (times: number[]): number => times.toSorted((a, b) => a - b)[Math.ceil(times.length * 0.95) - 1] ?? 0

const archives = [await startArchive(), await startArchive()] as const
await fill(archives[0], LARGE / 10)
await fill(archives[1], LARGE)
const table: Record<string, Record<string, number>> = {}
for (const [name, ask] of Object.entries(CASES)) {
  const readings = archives.map(({ api }) => ({ api, wall: [] as number[], cpu: [] as number[], rows: 0 }))
  // The archives take turns, so that whatever else the machine does weighs on both alike.
  for (let round = -WARM_UP; round < ROUNDS; round++) {
    const path = `/api/instances/bench/messages?${new URLSearchParams(ask())}`
    for (const reading of readings) {
      const [start, before] = [performance.now(), process.cpuUsage()]
      const { count } = await ok(reading.api.get(path, {}))
      const { user, system } = process.cpuUsage(before)
      if (round < 0) continue
      reading.wall.push(performance.now() - start)
      reading.cpu.push((user + system) / 1000)
      reading.rows += count / ROUNDS
    }
  }
  const [small = 0, large = 0] = readings.map(({ wall }) => p95(wall))
  const [smallCpu = 0, largeCpu = 0] = readings.map(({ cpu }) => p95(cpu))
  const rows = Math.min(...readings.map((reading) => reading.rows))
  const figures = {
    rows,
    'small ms': small,
    'large ms': large,
    ratio: large / small,
    'small CPU ms': smallCpu,
    'large CPU ms': largeCpu,
  }
  table[name] = Object.fromEntries(Object.entries(figures).map(([label, value]) => [label, Number(value.toFixed(1))]))
  if (large >= LIMIT_MS || large / small > LIMIT_RATIO) process.exitCode = 1
}
console.log(`95th percentile of ${ROUNDS} requests; CPU time includes the client's.`)
console.table(table)
console.log(
  `${process.exitCode ? 'Not every' : 'Every'} case is under ${LIMIT_MS} ms and at most ${LIMIT_RATIO} times slower.`,
)
for (const { gateway, dataDir } of archives) await gateway.stop().then(() => rm(dataDir, { recursive: true }))
await sandbox.close()
