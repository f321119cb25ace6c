import { type FileHandle, open } from 'node:fs/promises'

/** A file with more boxes is judged by these first ones. */
const MAX_BOXES = 20_000

interface Box {
  type: string
  /** Of its content. */
  start: number
  end: number
}

export interface Mp4 {
  /** It ends inside a box, or lacks its index or its data. */
  cutShort: boolean
  /** The first picture track's format, such as `avc1`, and its H.264 profile. */
  video?: { format: string; profile?: number }
  /** The first sound track's format, such as `mp4a`. */
  audio?: string
}

class Boxes {
  #left = MAX_BOXES

  constructor(private readonly file: FileHandle) {}

  async bytes(at: number, length: number): Promise<Buffer> {
    return (await this.file.read(Buffer.alloc(length), 0, length, at)).buffer
  }

  async within({ start, end }: Omit<Box, 'type'>): Promise<Box[]> {
    const boxes: Box[] = []
    for (let at = start; at + 8 <= end && this.#left-- > 0; ) {
      const head = await this.bytes(at, 16)
      const stated = head.readUInt32BE()
      const size = stated === 1 ? Number(head.readBigUInt64BE(8)) : stated || end - at
      if (size < 8) break
      boxes.push({ type: head.toString('latin1', 4, 8), start: at + (stated === 1 ? 16 : 8), end: at + size })
      at += size
    }
    return boxes
  }

  async find(parent: Box | undefined, ...path: string[]): Promise<Box | undefined> {
    let box = parent
    for (const step of path) box = box && (await this.within(box)).find(({ type }) => type === step)
    return box
  }
}

/** Reads the layout of an MP4, MOV, M4A or 3GP file (ISO 14496-12), which needs no ffmpeg. */
export async function readMp4(path: string): Promise<Mp4> {
  const file = await open(path)
  try {
    const { size } = await file.stat()
    const boxes = new Boxes(file)
    const top = await boxes.within({ start: 0, end: size })
    const index = top.find(({ type }) => type === 'moov')
    // Cameras append trailers of their own, which need not be boxes.
    const overruns = top.some(({ type, end }) => end > size && ['moov', 'moof', 'mdat'].includes(type))
    if (!index || overruns || !top.some(({ type }) => type === 'mdat')) return { cutShort: true }

    const found: Mp4 = { cutShort: false }
    // Fragments may have used the allowance up.
    const tracks = new Boxes(file)
    for (const track of (await tracks.within(index)).filter(({ type }) => type === 'trak')) {
      const handler = await tracks.find(track, 'mdia', 'hdlr')
      const formats = await tracks.find(track, 'mdia', 'minf', 'stbl', 'stsd')
      if (!handler || !formats) continue
      const kind = (await tracks.bytes(handler.start + 8, 4)).toString('latin1')
      const entry = await tracks.bytes(formats.start + 12, 512)
      const format = entry.toString('latin1', 0, 4)
      const settings = entry.indexOf('avcC')
      if (kind === 'vide') found.video ??= { format, profile: settings < 0 ? undefined : entry[settings + 5] }
      if (kind === 'soun') found.audio ??= format
    }
    return found
  } finally {
    await file.close()
  }
}

export const isMp4 = (mimeType = ''): boolean => /^(?:video\/(?:mp4|quicktime|3gpp2?)|audio\/mp4)$/.test(mimeType)
