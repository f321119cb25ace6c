const VARINT = 0
const DELIMITED = 2
const FIXED_SIZES: Record<number, number> = { 1: 8, 5: 4 }

/** One field of a protobuf message. Its bytes are not copies. */
export interface WireField {
  number: number
  /** With its tag. */
  whole: Uint8Array
  /** Without its tag and length. */
  value: Uint8Array
}

/** Walks over a message's fields without decoding them. Throws at bytes that are no protobuf. */
export function* wireFields(bytes: Uint8Array): Generator<WireField> {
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
    const from = at
    const tag = varint()
    const wireType = tag % 8
    const size = wireType === VARINT ? 0 : wireType === DELIMITED ? varint() : FIXED_SIZES[wireType]
    const start = at
    if (wireType === VARINT) varint()
    at += size ?? Number.NaN
    if (!(at <= bytes.length)) throw new Error(`the field at byte ${from} is cut short or of no known type`)
    yield { number: Math.floor(tag / 8), whole: bytes.subarray(from, at), value: bytes.subarray(start, at) }
  }
}
