import { execFileSync, spawn, spawnSync } from 'node:child_process'
import { randomBytes } from 'node:crypto'
import { once } from 'node:events'
import { existsSync, mkdtempSync, readdirSync, readFileSync, rmSync } from 'node:fs'
import { createServer, type RequestListener } from 'node:http'
import { tmpdir } from 'node:os'
import { join, relative } from 'node:path'
import { fileURLToPath } from 'node:url'
import sharp from 'sharp'
import type { Test } from 'tap'
import { freePort } from './servers.js'

/** For tap's options: a test that needs ffmpeg is skipped without it, except in CI, where it fails. */
export const needsFfmpeg = { skip: spawnSync('ffmpeg', ['-version']).error && !process.env.CI ? 'needs ffmpeg' : false }

export const picture = (format: 'jpeg' | 'png' | 'webp', width = 320, height = 200): Promise<Buffer> =>
  sharp({ create: { width, height, channels: 3, background: 'teal' } })
    .toFormat(format)
    .toBuffer()

export const pdf = (bytes = 2000): Buffer => Buffer.concat([Buffer.from('%PDF-1.7\n'), randomBytes(bytes)])

/** What ffmpeg makes of one of its own generators, in the format that `name` implies. */
export function synthesise(name: string, generator: string, ...options: string[]): Buffer {
  const folder = mkdtempSync(join(tmpdir(), 'wagate-fixture-'))
  try {
    execFileSync('ffmpeg', ['-v', 'error', '-f', 'lavfi', '-i', generator, ...options, join(folder, name)])
    return readFileSync(join(folder, name))
  } finally {
    rmSync(folder, { recursive: true })
  }
}

/** A web server on loopback whose paths a test fills in. */
export async function fileServer(t: Test, host = '127.0.0.1') {
  const routes = new Map<string, RequestListener>()
  const requests: string[] = []
  const server = createServer((request, response) => {
    requests.push(request.url ?? '')
    const route = routes.get(request.url ?? '')
    if (route) route(request, response)
    else response.writeHead(404).end()
  })
  await once(server.listen(0, host), 'listening')
  t.teardown(() => void server.close().closeAllConnections())
  const origin = `http://${host.includes(':') ? `[${host}]` : host}:${(server.address() as AddressInfo).port}`
  const route = (path: string, listener: RequestListener): string => {
    routes.set(path, listener)
    return origin + path
  }
  const serve = (path: string, content: Buffer | string, type = 'application/octet-stream'): string =>
    route(path, (_request, response) => response.setHeader('content-type', type).end(content))
  return { origin, requests, route, serve }
}

/** Every file under a data directory's media folder, temporary ones included. */
export function mediaOnDisk(dataDir: string): string[] {
  const root = join(dataDir, 'media')
  if (!existsSync(root)) return []
  try {
    return readdirSync(root, { recursive: true, withFileTypes: true })
      .filter((entry) => entry.isFile())
      .map((entry) => relative(root, join(entry.parentPath, entry.name)))
  } catch (error) {
    // A folder was swept away during the walk.
    if ((error as NodeJS.ErrnoException).code === 'ENOENT') return mediaOnDisk(dataDir)
    throw error
  }
}

/** Azure's own emulator, with an account of its own. It is down until `start` is called. */
export async function azurite() {
  const port = await freePort()
  let key = randomBytes(32).toString('base64')
  const folder = mkdtempSync(join(tmpdir(), 'wagate-azurite-'))
  const main = fileURLToPath(new URL('../../node_modules/azurite/dist/src/blob/main.js', import.meta.url))
  const flags = ['--blobHost', '127.0.0.1', '--blobPort', String(port), '--location', folder, '--silent']
  let stop = async (_signal?): Promise<void> => {}
  return {
    port,
    get connectionString() {
      return `DefaultEndpointsProtocol=http;AccountName=wagate;AccountKey=${key};BlobEndpoint=http://127.0.0.1:${port}/wagate;`
    },
    async rotateKey(): Promise<void> {
      await stop('SIGINT')
      key = randomBytes(32).toString('base64')
      await this.start()
    },
    async start(...more: string[]): Promise<void> {
      const child = spawn(process.execPath, [main, ...flags, ...more, '--skipApiVersionCheck', '--disableTelemetry'], {
        env: { AZURITE_ACCOUNTS: `wagate:${key}` },
        stdio: ['ignore', 'pipe', 'inherit'],
      })
      const exited = once(child, 'exit')
      stop = async (signal = 'SIGKILL') => {
        child.kill(signal)
        await exited
      }
      await new Promise<void>((resolve, reject) => {
        child.stdout.on('data', (line) => /successfully listen/i.test(line) && resolve())
        void exited.then(() => reject(new Error('Azurite ended before it listened')))
      })
    },
    async close(): Promise<void> {
      await stop()
      rmSync(folder, { recursive: true, force: true })
    },
  }
}

const box = (type: string, ...parts: (Buffer | string)[]): Buffer => {
  const content = Buffer.concat(parts.map((part) => (typeof part === 'string' ? Buffer.from(part, 'hex') : part)))
  const head = Buffer.from(`    ${type}`)
  head.writeUInt32BE(content.length + 8)
  return Buffer.concat([head, content])
}

/** A HEIC picture of 64 by 64 pixels, made of the one frame of an MP4 of that size in HEVC. */
export function heicOf(film: Buffer): Buffer {
  const taken = (type: string): Buffer => {
    const at = film.indexOf(type) - 4
    return film.subarray(at, at + film.readUInt32BE(at))
  }
  const word = (value: number): string => value.toString(16).padStart(8, '0')
  const data = taken('mdat')
  const head = (dataAt: number): Buffer =>
    Buffer.concat([
      box('ftyp', Buffer.from('heic\0\0\0\0mif1heic')),
      box(
        'meta',
        word(0),
        box('hdlr', word(0), word(0), Buffer.from('pict'), Buffer.alloc(13)),
        box('pitm', word(0), '0001'),
        box('iloc', word(0), '44000001000100000001', word(dataAt), word(data.length - 8)),
        box('iinf', word(0), '0001', box('infe', '0200000000010000', Buffer.from('hvc1\0'))),
        box(
          'iprp',
          box('ipco', taken('hvcC'), box('ispe', word(0), word(64), word(64))),
          box('ipma', word(0), word(1), '0001028102'),
        ),
      ),
    ])
  return Buffer.concat([head(head(0).length + 8), data])
}
