import { open } from 'node:fs/promises'

const SAMPLES_PER_SECOND = 48_000
/** The largest Ogg page, so the last one starts within this many bytes of the end. */
const PAGE_BYTES = 65_307

/** Reads an Ogg/Opus file's first and last page (RFC 7845). Undefined when they are not such pages. */
export async function readOggOpus(path: string): Promise<{ channels: number; seconds: number } | undefined> {
  const file = await open(path)
  try {
    const { size } = await file.stat()
    const { buffer: head } = await file.read(Buffer.alloc(64), 0, 64, 0)
    if (head.toString('latin1', 28, 36) !== 'OpusHead') return undefined
    const length = Math.min(size, PAGE_BYTES)
    const { buffer: tail } = await file.read(Buffer.alloc(length), 0, length, size - length)
    const page = tail.lastIndexOf('OggS\0', -14, 'latin1')
    if (page < 0) return undefined
    const samples = Number(tail.readBigInt64LE(page + 6)) - head.readUInt16LE(38)
    if (samples <= 0) return undefined
    return { channels: head.readUInt8(37), seconds: Math.max(1, Math.round(samples / SAMPLES_PER_SECOND)) }
  } finally {
    await file.close()
  }
}
