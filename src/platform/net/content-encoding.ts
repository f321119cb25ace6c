import { PassThrough, pipeline, type Readable, type Transform } from 'node:stream'
import { createBrotliDecompress, createGunzip, createInflate, createInflateRaw } from 'node:zlib'
import { badRequest, messageOf } from '../base/errors.js'

const MAX_LAYERS = 2

/** By the first byte, since servers label plain files as gzip, and mean two formats by deflate. */
const UNPACKERS = new Map<string, (first: number) => Transform>([
  ['gzip', (first) => (first === 0x1f ? createGunzip() : new PassThrough())],
  ['deflate', (first) => ((first & 0x0f) === 8 ? createInflate() : createInflateRaw())],
  ['br', () => createBrotliDecompress()],
])
const UNSUPPORTED = ['zstd', 'compress']

/** The packings that a Content-Encoding names, outermost first. Other words, such as a charset, are passed over. */
export const packingsIn = (header = ''): string[] =>
  header
    .toLowerCase()
    .split(',')
    .map((word) => word.trim().replace(/^x-/, ''))
    .filter((word) => UNPACKERS.has(word) || UNSUPPORTED.includes(word))
    .reverse()

async function* unpack(source: AsyncIterable<Buffer>, packing: string, field: string): AsyncIterable<Buffer> {
  const create = UNPACKERS.get(packing)
  if (!create) throw badRequest('url_refused', `${field} is packed with ${packing}, and not gzip, deflate or br`)
  const chunks = source[Symbol.asyncIterator]()
  const first = await chunks.next()
  if (first.done) return
  const unpacker = create(first.value[0] ?? 0)
  unpacker.write(first.value)
  try {
    yield* pipeline({ [Symbol.asyncIterator]: () => chunks }, unpacker, () => {})
  } catch (error) {
    if (!/^(?:Z_|ERR__|ERR_BROTLI)/.test((error as NodeJS.ErrnoException).code ?? '')) throw error
    throw badRequest('url_refused', `${field} is packed with ${packing} and cannot be unpacked: ${messageOf(error)}`)
  }
}

/** Unpacks only as fast as it is read, so a reader's limit is a limit on the unpacked size. */
export function unpacked(body: Readable, packings: string[], field: string): Readable {
  const plain = new PassThrough().on('error', () => {}).once('close', () => body.destroy())
  body.on('error', () => {})
  if (packings.length > MAX_LAYERS) {
    body.destroy()
    throw badRequest('url_refused', `${field} is packed more than ${MAX_LAYERS} times`)
  }
  const chunks = packings.reduce<AsyncIterable<Buffer>>((source, packing) => unpack(source, packing, field), body)
  return pipeline(chunks, plain, () => {})
}
