import { createReadStream } from 'node:fs'
import { open } from 'node:fs/promises'
import { crc32 } from 'node:zlib'
import type { Entry, ZipFile } from 'yauzl'
import { badRequest, messageOf, Refusal } from '../../platform/base/errors.js'
import { MB } from '../media/scratch.js'
import { unmarked } from './body.js'

export const MOST_UPLOAD_MB = 1024
const MOST_UNPACKED_MB = 2048
const MOST_TEXT_MB = 64
const MOST_FILES = 20_000

export interface Packed {
  size: number
  read(): AsyncIterable<Buffer>
}

/** An export on disk. A name in a zip is only ever a key of `files`, and never becomes a path. */
export interface Source {
  chat: Packed
  /** All but the chat itself. */
  files: Map<string, Packed>
  close(): void
}

export const tooLarge = (what: string, limit: string): Refusal =>
  new Refusal(413, 'export_too_large', `${what} is beyond the limit of ${limit}`, 'Export the chat without media.')

const damaged = (error: unknown): Refusal =>
  error instanceof Refusal ? error : badRequest('invalid_zip', `The zip cannot be read: ${messageOf(error)}`)

/** yauzl stops an entry that grows beyond its declared size, which makes the declared sizes safe to add up. */
async function* unpack(zip: ZipFile, entry: Entry): AsyncIterable<Buffer> {
  try {
    if (entry.isEncrypted()) throw new Error(`${entry.fileName} is protected by a password`)
    let sum = 0
    for await (const chunk of await zip.openReadStreamPromise(entry)) {
      sum = crc32(chunk, sum)
      yield chunk
    }
    if (sum !== entry.crc32) throw new Error(`${entry.fileName} is damaged`)
  } catch (error) {
    throw damaged(error)
  }
}

/** Phones and Macs write UTF-8 names without always saying so. */
function baseName({ fileName, fileNameRaw }: Entry): string {
  const utf8 = fileNameRaw.toString()
  const path = utf8.includes('\ufffd') ? fileName : utf8
  return unmarked(path.split(/[/\\]/).at(-1) ?? '').normalize('NFC')
}

/** What a Mac or Windows adds when a folder is zipped again. */
const CLUTTER = /^(?:\._|\.DS_Store$|Thumbs\.db$|desktop\.ini$)/

async function listFiles(zip: ZipFile): Promise<Map<string, Packed>> {
  if (zip.entryCount > MOST_FILES) throw tooLarge('The number of files in the zip', String(MOST_FILES))
  const files = new Map<string, Packed>()
  let total = 0
  for await (const entry of zip.eachEntry()) {
    total += entry.uncompressedSize
    if (total > MOST_UNPACKED_MB * MB) throw tooLarge('The unpacked size of the zip', `${MOST_UNPACKED_MB} MB`)
    const name = baseName(entry)
    if (!name || CLUTTER.test(name)) continue
    // Of two files with one name, no line can mean the first. It stays under another key, to be reported as left over.
    const namesake = files.get(name)
    if (namesake) files.set(`${name} (another of that name, ${files.size})`, namesake)
    files.set(name, { size: entry.uncompressedSize, read: () => unpack(zip, entry) })
  }
  return files
}

/** iOS calls it _chat.txt, Android "WhatsApp Chat with ..." in its own language, WhatsApp Web chat.txt. */
const CHAT_NAMES = [/^_chat\.txt$/i, /whatsapp.*\.txt$/i, /^chat\.txt$/i, /chat.*\.txt$/i, /\.txt$/i]

function takeChat(files: Map<string, Packed>): Packed {
  for (const pattern of CHAT_NAMES) {
    const [found, other] = [...files].filter(([name]) => pattern.test(name))
    if (found && !other) {
      files.delete(found[0])
      // WhatsApp Web adds the same text as Markdown.
      if (found[0] === 'chat.txt') files.delete('chat.md')
      return found[1]
    }
    if (found && other) {
      const problem = `The zip holds both "${found[0]}" and "${other[0]}", and either may be the chat`
      throw badRequest('invalid_zip', problem, 'Rename the chat to _chat.txt.')
    }
  }
  throw badRequest('invalid_zip', 'The zip holds no .txt file, so it is not a chat export')
}

async function openZip(path: string): Promise<Source> {
  const { openPromise } = await import('yauzl')
  let zip: ZipFile | undefined
  try {
    zip = await openPromise(path, { autoClose: false })
    const files = await listFiles(zip)
    return { chat: takeChat(files), files, close: () => zip?.close() }
  } catch (error) {
    zip?.close()
    throw damaged(error)
  }
}

async function isZip(path: string): Promise<boolean> {
  const file = await open(path)
  const { buffer } = await file.read(Buffer.alloc(4), 0, 4, 0).finally(() => file.close())
  return ['504b0304', '504b0506'].includes(buffer.toString('hex'))
}

export async function openSource(path: string, size: number): Promise<Source> {
  const source: Source = (await isZip(path))
    ? await openZip(path)
    : { chat: { size, read: () => createReadStream(path, { highWaterMark: 32_768 }) }, files: new Map(), close() {} }
  if (source.chat.size <= MOST_TEXT_MB * MB) return source
  source.close()
  const problem = `The text of the chat is beyond the limit of ${MOST_TEXT_MB} MB`
  throw new Refusal(413, 'export_too_large', problem, 'Split it between two messages, and import each part.')
}
