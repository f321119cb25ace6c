// How long a body past each limit holds up the event loop of a gateway with a small heap.
// Usage: npm run bench:limits -- [part of a case's name]
import { once } from 'node:events'
import { mkdtemp, rm } from 'node:fs/promises'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { fileURLToPath } from 'node:url'
import { brotliCompressSync, constants, gzipSync } from 'node:zlib'
import WebSocket from 'ws'
import { startChild } from './child.js'

const MB = 1024 * 1024
const HEAP_MB = 256
const LIMIT_MS = 100
const KEY = 'key-for-the-benchmark'
const SEND = '/api/instances/shop/send'
const FORM = { 'content-type': 'application/x-www-form-urlencoded' }
const MULTIPART = { 'content-type': 'multipart/form-data; boundary=b' }

const DATA_DIR = await mkdtemp(join(tmpdir(), 'wagate-bench-'))
const gateway = await startChild(
  process.execPath,
  [`--max-old-space-size=${HEAP_MB}`, fileURLToPath(new URL('../../dist/cli.js', import.meta.url)), 'serve'],
  // No number is linked, so nothing dials this address.
  { DATA_DIR, PORT: '0', API_KEY: KEY, WHATSAPP_WS_URL: 'ws://127.0.0.1:9' },
  /listening on (http\S+)\n/,
)
const url = gateway.greeting[1] as string

async function post(path: string, body: RequestInit['body'], headers = {}): Promise<string> {
  const response = await fetch(url + path, {
    method: 'POST',
    headers: { 'x-api-key': KEY, 'content-type': 'application/json', ...headers },
    body,
    duplex: 'half',
  })
  return `${response.status} ${((await response.json()) as { error?: string }).error}`
}

async function frame(text: string): Promise<string> {
  const socket = new WebSocket(`${url.replace('http', 'ws')}/ws`)
  await once(socket, 'message')
  socket.send(text)
  const [answer] = await Promise.race([once(socket, 'message'), once(socket, 'close')])
  socket.terminate()
  return typeof answer === 'number' ? `close ${answer}` : JSON.parse(String(answer)).data.error
}

const fill = (piece: string, megabytes = 22): string => piece.repeat((megabytes * MB) / Buffer.byteLength(piece))
const keys = (count: number, prefix: string): string =>
  `{${Array.from({ length: count }, (_, at) => `"${prefix}${at}":0`).join()}}`
const quickly = { params: { [constants.BROTLI_PARAM_QUALITY]: 1 } }
const packed = (body: Buffer, coding: string) => post('/api/upload', body, { 'content-encoding': coding })

/** Each with the refusal that it must get. */
const CASES: [name: string, refusal: RegExp, send: () => Promise<string>][] = [
  ['Size', /^413/, () => post(SEND, fill(' ', 30))],
  ['Size, chunked', /^413/, () => post('/api/upload', new Blob([fill(' ', 60)]).stream())],
  ['Size, gzip', /^413/, () => packed(gzipSync(Buffer.alloc(200 * MB)), 'gzip')],
  ['Size, br', /^413/, () => packed(brotliCompressSync(Buffer.alloc(200 * MB), quickly), 'br')],
  ['Nesting', /nested/, () => post(SEND, fill('[', 11) + fill(']', 11))],
  ['Nesting after 48 MB', /nested/, () => post('/api/upload', `{"data":"${fill('A', 48)}","a":${fill('[', 1)}`)],
  ['Values', /values/, () => post(SEND, `{"a":[${fill('{},')}0]}`)],
  ['Keys', /keys/, () => post(SEND, keys(1_500_000, 'k'))],
  ['Key length', /key longer/, () => post(SEND, keys(1000, 'k'.repeat(20_000)))],
  ['Text length', /at most 65536/, () => post(SEND, `{"message":"${fill('é€a')}"}`)],
  ['List length', /at most 10/, () => post(SEND, `{"buttons":[${'{},'.repeat(49_000)}{}]}`)],
  ['Form: fields', /fields/, () => post(SEND, fill('a[]=1&'), FORM)],
  ['Form: name length', /name longer/, () => post(SEND, `buttons${fill('[0]')}=1`, FORM)],
  ['Form: nesting', /nested/, () => post(SEND, `buttons${'[0]'.repeat(300)}=1&`.repeat(5000), FORM)],
  ['Form: text length', /at most 65536/, () => post(SEND, `message=${fill('%C3%A9')}`, FORM)],
  ['Form: JSON in a field', /inside fields/, () => post(SEND, `buttons=${fill('[')}`, FORM)],
  [
    'Multipart: fields',
    /fields/,
    () => post(SEND, fill('--b\r\nContent-Disposition: a; name=a\r\n\r\n\r\n'), MULTIPART),
  ],
  ['MCP: nesting', /nested/, () => post('/mcp', fill('[', 1))],
  ['MCP: batch', /batch/, () => post('/mcp', `[${'{},'.repeat(49_000)}{}]`)],
  ['WebSocket: nesting', /nested/, () => frame('['.repeat(16_000))],
  ['WebSocket: size', /close 1009/, () => frame(fill('['))],
]

try {
  await post('/api/instances', '{"id":"shop"}')
  // A route's check is compiled at its first use, whatever the body.
  await post(SEND, '{}')
  await post(SEND, 'a=1', FORM)
  console.log(`A heap of ${HEAP_MB} MB, Node ${process.version}. The run fails at a block of ${LIMIT_MS} ms of CPU.\n`)
  console.log('| Past the limit on | Longest block, CPU ms | By the clock, ms | Answer |\n|---|---|---|---|')
  for (const [name, refusal, send] of CASES.filter(([each]) => each.includes(process.argv[2] ?? ''))) {
    await gateway.ask('watchLoop')
    const answer = await send()
    const { cpuMs, clockMs } = await gateway.ask<{ cpuMs: number; clockMs: number }>('longestBlock')
    console.log(`| ${name} | ${cpuMs.toFixed(0)} | ${clockMs.toFixed(0)} | ${answer} |`)
    if (cpuMs >= LIMIT_MS || !refusal.test(answer)) process.exitCode = 1
  }
} finally {
  await gateway.stop()
  await rm(DATA_DIR, { recursive: true, force: true })
}
