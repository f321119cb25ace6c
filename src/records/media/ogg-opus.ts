import { createReadStream } from 'node:fs'

const PAGE_HEAD = 27
const FULL_SEGMENT = 255
const SAMPLES_PER_MS = 48
/** A frame's length in ms, by the top five bits of its packet (RFC 6716, 3.1). */
const FRAME_MS = [
  ...Array.from({ length: 3 }, () => [10, 20, 40, 60]),
  ...Array.from({ length: 2 }, () => [10, 20]),
  ...Array.from({ length: 4 }, () => [2.5, 5, 10, 20]),
].flat()

export interface OggOpus {
  channels: number
  seconds: number
  /** Its clock does not run from zero to its length, as in a piece of a stream, which misleads a player. */
  offset: boolean
  cutShort: boolean
}

function packetMs([first = 0, second = 0]: Buffer): number {
  const frames = [1, 2, 2, second & 0x3f][first & 3] ?? 0
  return frames * (FRAME_MS[first >> 3] ?? 0)
}

/** The page that `bytes` begin with, if all of it is there. */
function firstPage(bytes: Buffer): { segments: Buffer; data: Buffer; size: number } | undefined {
  const dataAt = PAGE_HEAD + (bytes[PAGE_HEAD - 1] ?? 0)
  const segments = bytes.subarray(PAGE_HEAD, dataAt)
  const size = segments.reduce((sum, length) => sum + length, dataAt)
  return size <= bytes.length ? { segments, data: bytes.subarray(dataAt, size), size } : undefined
}

const isPage = (bytes: Buffer): boolean => 'OggS'.startsWith(bytes.toString('latin1', 0, 4))

/** Adds up the packets of an Ogg/Opus file (RFC 7845), since its clock may start anywhere. Undefined if it has none. */
export async function readOggOpus(path: string): Promise<OggOpus | undefined> {
  let rest: Buffer = Buffer.alloc(0)
  let channels = 0
  let ms = 0
  let clockMs = 0
  let continued = false
  for await (const chunk of createReadStream(path) as AsyncIterable<Buffer>) {
    rest = Buffer.concat([rest, chunk])
    for (let page = firstPage(rest); page && isPage(rest); page = firstPage(rest)) {
      let at = 0
      for (const length of page.segments) {
        if (length && !continued) {
          const label = page.data.toString('latin1', at, at + 8)
          if (label === 'OpusHead') channels ||= page.data[at + 9] ?? 0
          else if (label !== 'OpusTags') ms += packetMs(page.data.subarray(at, at + 2))
        }
        continued = length === FULL_SEGMENT
        at += length
      }
      clockMs = Math.max(clockMs, Number(rest.readBigInt64LE(6)) / SAMPLES_PER_MS)
      rest = rest.subarray(page.size)
    }
    if (!isPage(rest)) break
  }
  const cutShort = rest.length > 0 && isPage(rest)
  if (!channels || (!ms && !cutShort)) return undefined
  return { channels, seconds: Math.max(1, Math.round(ms / 1000)), offset: Math.abs(clockMs - ms) > 1000, cutShort }
}
