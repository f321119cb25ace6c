import { Readable } from 'node:stream'
import { charsetOf, decodeLabelled } from '../base/charset.js'
import { Refusal } from '../base/errors.js'
import { packingsIn, unpacked } from './content-encoding.js'

const MAX_KB = 256
const MAX_BYTES = MAX_KB * 1024
const WHAT = 'the answer'

export interface AnswerText {
  /** The body, unpacked and decoded, up to 256 KB. */
  text: string
  /** Why the body could not be read whole and rightly. `text` is then fit only to be shown. */
  flaw?: string
}

/** Reads a little past the limit, so that a body which exceeds it can be told. */
async function startOf(body: AsyncIterable<Buffer>): Promise<Buffer> {
  const chunks: Buffer[] = []
  let size = 0
  for await (const chunk of body) {
    chunks.push(chunk)
    size += chunk.length
    if (size > MAX_BYTES) break
  }
  return Buffer.concat(chunks)
}

/** Rejects only when the connection fails: a server that has answered badly has still done its work. */
export async function readAnswerText(body: Readable, contentEncoding = '', contentType = ''): Promise<AnswerText> {
  let bytes = await startOf(body)
  const flawed = (flaw: string): AnswerText => ({ text: bytes.toString('utf8', 0, MAX_BYTES), flaw })
  if (!bytes.length) return { text: '' }
  try {
    const packings = packingsIn(contentEncoding)
    if (packings.length && bytes.length <= MAX_BYTES) {
      bytes = await startOf(unpacked(Readable.from([bytes]), packings, WHAT))
    }
    if (bytes.length > MAX_BYTES) return flawed(`${WHAT} is longer than ${MAX_KB} KB`)
    return { text: await decodeLabelled(bytes, charsetOf(contentType), WHAT) }
  } catch (error) {
    return flawed(error instanceof Refusal ? error.message : `${WHAT} cannot be unpacked`)
  }
}
