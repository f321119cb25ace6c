import { isUtf8 } from 'node:buffer'
import { promisify } from 'node:util'
import { brotliDecompress, gunzip, inflate, inflateRaw } from 'node:zlib'
import { badRequest, messageOf, Refusal } from '../../platform/base/errors.js'

const UNPACKERS = {
  gzip: promisify(gunzip),
  deflate: promisify(inflate),
  'raw deflate': promisify(inflateRaw),
  br: promisify(brotliDecompress),
}

/** Anything else in a Content-Encoding, such as the common mistake "UTF-8", says nothing about the bytes. */
export const compressionsOf = (header = ''): string[] =>
  header.toLowerCase().match(/\b(gzip|deflate|br|zstd|compress)\b/g) ?? []

function packingOf(bytes: Buffer, header: string | undefined): keyof typeof UNPACKERS | undefined {
  const named = compressionsOf(header)
  const gzipped = bytes.toString('hex', 0, 3) === '1f8b08'
  if (!named.length) return gzipped ? 'gzip' : undefined
  // A proxy may have unpacked the body and left the header.
  if (/^\uFEFF?\s*(\{\s*["}]|[\w.%[\]-]+=|$)/.test(bytes.toString('utf8', 0, 256)) && isUtf8(bytes)) return undefined
  const [only] = named
  if (named.length > 1 || (only !== 'gzip' && only !== 'deflate' && only !== 'br')) {
    const problem = `The Content-Encoding must be one of gzip, deflate and br, not ${named.slice(0, 3).join(', ')}`
    throw new Refusal(415, 'unsupported_media_type', problem)
  }
  if (gzipped) return 'gzip'
  // .NET's DeflateStream and PHP's gzdeflate leave out the zlib header.
  const hasHeader = bytes.length > 1 && (bytes.readUInt8() & 0x0f) === 8 && bytes.readUInt16BE() % 31 === 0
  return only === 'deflate' && !hasHeader ? 'raw deflate' : only
}

/** The body without its compression, or undefined as soon as it grows past `limit`. */
export async function unpack(bytes: Buffer, header: string | undefined, limit: number): Promise<Buffer | undefined> {
  if (bytes.length > limit) return undefined
  const packing = packingOf(bytes, header)
  if (!packing) return bytes
  try {
    return await UNPACKERS[packing](bytes, { maxOutputLength: limit, chunkSize: 64 * 1024 })
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === 'ERR_BUFFER_TOO_LARGE') return undefined
    throw badRequest('invalid_encoding', `The body cannot be unpacked as ${packing}: ${messageOf(error)}`)
  }
}
