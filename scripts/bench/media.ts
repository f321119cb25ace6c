// How much resident memory one large file adds to the gateway's process. Linux only, since it reads /proc.
// Usage: npm run bench:media -- [megabytes] [part of a case's name]
import { createHash, randomBytes } from 'node:crypto'
import { once } from 'node:events'
import { createReadStream, openAsBlob } from 'node:fs'
import { appendFile, mkdtemp, readFile, rm, writeFile } from 'node:fs/promises'
import { createServer } from 'node:http'
import type { AddressInfo } from 'node:net'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'
import { startSandbox } from '../../src/sandbox/index.js'
import { apiClient, linkNumber, ok } from '../../test/support/client.js'
import { childGateway } from '../../test/support/gateway.js'
import { azurite } from '../../test/support/media-fixtures.js'
import { until } from '../../test/support/wait.js'

const MB = 1024 * 1024
const LIMIT_MB = 50
const KEY = 'key-for-the-benchmark'
/** Lets the work that follows linking end before the first reading. */
const SETTLE_MS = 4000
const megabytes = Number(process.argv[2] ?? 100)

async function digest(chunks: AsyncIterable<Uint8Array> | Uint8Array[]): Promise<string> {
  const hash = createHash('sha256')
  for await (const chunk of chunks) hash.update(chunk)
  return hash.digest('hex')
}
const digestAt = async (url: string): Promise<string> => digest((await fetch(url)).body ?? [])

async function memory(pid: number, field: 'VmRSS' | 'VmHWM'): Promise<number> {
  const status = await readFile(`/proc/${pid}/status`, 'utf8')
  return Number(new RegExp(`${field}:\\s+(\\d+)`).exec(status)?.[1]) / 1024
}

const folder = await mkdtemp(join(tmpdir(), 'wagate-bench-'))
const path = join(folder, 'large.pdf')
await writeFile(path, Buffer.concat([Buffer.from('%PDF-1.7\n'), randomBytes(MB - 9)]))
for (let written = 1; written < megabytes; written++) await appendFile(path, randomBytes(MB))
const expected = await digest(createReadStream(path))

const sandbox = await startSandbox({ strict: true })
const azure = await azurite()
const origin = createServer((_request, response) => createReadStream(path).pipe(response))
await once(origin.listen(0, '127.0.0.1'), 'listening')
const customer = sandbox.phone('447700900999')

type Shop = Awaited<ReturnType<typeof linkNumber>>

async function send(shop: Shop, mediaUrl: string): Promise<string> {
  const { messageId } = await ok(shop.send(customer, { messageType: 'document', mediaUrl }))
  const { message } = await until(() => customer.inbox.find(({ id }) => id === messageId))
  return digest([await sandbox.media.fetch(message)])
}

/** Each moves the file through the gateway and gives the digest of what came out. */
const JOURNEYS: Record<string, (shop: Shop, api: ReturnType<typeof apiClient>) => Promise<string>> = {
  'send from a URL': (shop) => send(shop, `http://127.0.0.1:${(origin.address() as AddressInfo).port}/large.pdf`),
  async 'receive, then fetch'(shop) {
    const id = await customer.send(shop.phone, await sandbox.media.put('document', path))
    const stored = async () => (await shop.get(`/messages/${id}`)).body.message?.mediaUrl ?? sleep(500)
    return digestAt(await until(stored, 'the file to be stored', 300_000))
  },
  async 'upload, then send'(shop, api) {
    const form = new FormData()
    form.append('file', await openAsBlob(path), 'large.pdf')
    return send(shop, (await ok(api.post('/api/upload', form))).url)
  },
}

let numbers = 0

/** In a fresh process, so that code loaded for the first file counts too. */
async function measure(name: string, journey: (typeof JOURNEYS)[string], env: object): Promise<void> {
  const DATA_DIR = await mkdtemp(join(folder, 'data-'))
  const fixed = { DATA_DIR, PORT: '0', API_KEY: KEY, OUTBOUND_ALLOW_HOSTS: '127.0.0.1' }
  const gateway = await childGateway({ ...sandbox.env, ...fixed, ...env })
  try {
    const api = apiClient(() => gateway.url, KEY)
    await ok(api.put('/api/system/settings', { maxMediaSizeMB: megabytes }))
    const shop = await linkNumber(api, sandbox, { phone: String(447700900100 + numbers++) })
    await sleep(SETTLE_MS)
    const { pid } = gateway.child
    // Resets the kernel's high-water mark, which misses no peak as sampling would.
    await writeFile(`/proc/${pid}/clear_refs`, '5')
    const before = await memory(pid, 'VmRSS')
    if ((await journey(shop, api)) !== expected) throw new Error(`${name}: the file came out changed`)
    const added = (await memory(pid, 'VmHWM')) - before
    console.log(`| ${name} | ${before.toFixed(0)} | ${added.toFixed(0)} | ${(added / megabytes).toFixed(2)} |`)
    if (added >= LIMIT_MB) process.exitCode = 1
  } finally {
    await gateway.stop('SIGKILL')
    await rm(DATA_DIR, { recursive: true })
  }
}

try {
  await azure.start()
  console.log(`A file of ${megabytes} MB, Node ${process.version}. The run fails if a case adds ${LIMIT_MB} MB.\n`)
  console.log('| Case | Resident before, MB | Added at the peak, MB | Added / file size |\n|---|---|---|---|')
  const stores = { local: {}, Azure: { AZURE_STORAGE_CONNECTION_STRING: azure.connectionString } }
  for (const [store, env] of Object.entries(stores)) {
    for (const [what, journey] of Object.entries(JOURNEYS)) {
      const name = `${store}: ${what}`
      if (name.includes(process.argv[3] ?? '')) await measure(name, journey, env)
    }
  }
} finally {
  origin.close()
  await Promise.all([sandbox.close(), azure.close()])
  await rm(folder, { recursive: true, force: true })
}
