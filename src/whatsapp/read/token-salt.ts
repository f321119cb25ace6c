import { promisify } from 'node:util'
import { inflate } from 'node:zlib'

/** `HistorySync.nctSalt`, with the wire type of bytes. */
const SALT_TAG = (19 << 3) | 2
const FIXED_SIZES: Record<number, number> = { 1: 8, 5: 4 }

/** The salt for `cstoken`s in a compressed chunk of history, if it has one. Baileys' protobuf lacks the field. */
export async function readTokenSalt(compressed: Uint8Array): Promise<Buffer | undefined> {
  const bytes = await promisify(inflate)(compressed)
  let at = 0
  const varint = (): number => {
    let value = 0
    for (let scale = 1; ; scale *= 128) {
      const byte = bytes[at++] ?? 0
      value += (byte % 128) * scale
      if (byte < 128) return value
    }
  }
  while (at < bytes.length) {
    const tag = varint()
    const wireType = tag % 8
    const fixed = FIXED_SIZES[wireType]
    const number = fixed ?? varint()
    if (tag === SALT_TAG && number) return bytes.subarray(at, at + number)
    if (wireType !== 0) at += number
  }
  return undefined
}
