// How an import's time grows with its length, and how long other requests wait meanwhile.
// Usage: npm run bench:import -- [lines ...]
import { mkdtemp, readFile, rm } from 'node:fs/promises'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'
import { startSandbox } from '../../src/sandbox/index.js'
import { importInto, writeExport } from '../../test/support/chat-exports.js'
import { apiClient, instanceClient, ok } from '../../test/support/client.js'
import { childGateway } from '../../test/support/gateway.js'

const KEY = 'key-for-the-benchmark'
const CHAT = '120363000000000001@g.us'
const sizes = process.argv.length > 2 ? process.argv.slice(2).map(Number) : [20_000, 200_000]

/** One message a line, of twelve words out of 5,000. About a fifth match one of the 100 rules. */
function chatOf(lines: number): string {
  let seed = 1
  const word = (): string => {
    seed = (seed * 48_271) % 2_147_483_647
    return `w${(seed % 5000).toString(36)}`
  }
  const start = Date.parse('2023-01-15T00:00:00Z')
  const line = (_: unknown, at: number) => [
    start + at * 97_000,
    `Author ${at % 20}`,
    Array.from({ length: 12 }, word).join(' '),
  ]
  return writeExport(Array.from({ length: lines }, line), { timeZone: 'Europe/Madrid' })
}
const rules = Array.from({ length: 100 }, (_, at) => ({ keyword: `w${at.toString(36)}`, topics: [`Topic ${at % 10}`] }))

const folder = await mkdtemp(join(tmpdir(), 'wagate-bench-'))
const sandbox = await startSandbox({ strict: true })
const gateway = await childGateway({ ...sandbox.env, DATA_DIR: folder, PORT: '0', API_KEY: KEY })
const api = apiClient(() => gateway.url, KEY, undefined)

/** The gateway's own, which a busy machine does not inflate. Linux only. */
async function cpuSeconds(): Promise<number> {
  const fields = (await readFile(`/proc/${gateway.child.pid}/stat`, 'utf8').catch(() => '')).split(' ')
  return (Number(fields[13]) + Number(fields[14])) / 100
}

async function measure(name: string, lines: number, work: () => Promise<unknown>): Promise<object> {
  const [began, cpuBefore] = [performance.now(), await cpuSeconds()]
  let seconds = 0
  const working = work().finally(() => {
    seconds = (performance.now() - began) / 1000
  })
  let longest = 0
  while (!seconds) {
    const asked = performance.now()
    await api.get('/api/health')
    longest = Math.max(longest, performance.now() - asked)
    await Promise.race([working, sleep(50)])
  }
  const cpu = (await cpuSeconds()) - cpuBefore
  return {
    name,
    lines,
    seconds: seconds.toFixed(2),
    'CPU s': cpu.toFixed(2),
    'CPU µs a line': Math.round((cpu * 1e6) / lines),
    'longest wait, ms': Math.round(longest),
  }
}

try {
  const results: object[] = []
  // The first is a warm-up.
  for (const [run, lines] of [2000, ...sizes].entries()) {
    await ok(api.post('/api/instances', { id: `run${run}` }))
    const instance = instanceClient(api, `run${run}`)
    await ok(instance.put('/topics/rules', { rules }))
    const text = Buffer.from(chatOf(lines))
    const bring = () => ok(importInto(instance, { chat: CHAT, timezone: 'Europe/Madrid' }, text))
    const cases = {
      import: bring,
      repeat: bring,
      'apply rules': () => ok(instance.post('/topics/apply')),
      'count topics': () => ok(instance.get('/topics')),
      'filter, no match': () => ok(instance.get('/messages?topic=None')),
    }
    for (const [name, work] of Object.entries(cases)) {
      const result = await measure(name, lines, work)
      if (run) results.push(result)
    }
  }
  console.table(results)
} finally {
  await gateway.stop()
  await sandbox.close()
  await rm(folder, { recursive: true, force: true })
}
