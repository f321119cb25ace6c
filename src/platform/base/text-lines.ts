import { setImmediate as breathe } from 'node:timers/promises'
import { TextDecoder } from 'node:util'
import { badRequest, invalidField } from './errors.js'
import { unicodeFormOf } from './text-file.js'

export type Chunks = AsyncIterable<Buffer> | Iterable<Buffer>

export function decoderOf(encoding: string, fatal: boolean): TextDecoder {
  try {
    return new TextDecoder(encoding, { fatal })
  } catch {
    throw invalidField('encoding', `"${encoding}" is not one that the gateway knows, such as windows-1252`)
  }
}

const BREAK = /\r\n|\r|\n/

/** A text file's lines, as many at a time as a chunk holds. Bytes that are not text stop it, naming their line. */
export async function* readLines(chunks: Chunks, encoding?: string): AsyncGenerator<string[]> {
  // A strict decoder does not tell where it failed, so a lenient one reads along.
  let decoders: { strict: TextDecoder; lenient: TextDecoder } | undefined
  let count = 0
  let open = ''
  let afterReturn = false

  function split(chunk?: Buffer): string[] {
    const form = encoding ?? decoders?.strict.encoding ?? unicodeFormOf(chunk ?? Buffer.alloc(0))
    decoders ??= { strict: decoderOf(form, true), lenient: decoderOf(form, false) }
    const options = { stream: chunk !== undefined }
    const decoded = decoders.lenient.decode(chunk, options)
    const lines = (afterReturn ? decoded.replace(/^\n/, '') : decoded).split(BREAK)
    if (decoded) afterReturn = decoded.endsWith('\r')
    try {
      decoders.strict.decode(chunk, options)
    } catch {
      const line = count + 1 + lines.findIndex((each) => each.includes('\ufffd'))
      const hint = 'Save the file as UTF-8, or name what it is in, as in encoding=windows-1252.'
      throw badRequest('invalid_encoding', `Line ${line} is not ${form.toUpperCase()} text`, hint)
    }
    lines[0] = open + lines[0]
    open = (chunk && lines.pop()) || ''
    count += lines.length
    return lines
  }

  for await (const chunk of chunks) {
    yield split(chunk)
    await breathe()
  }
  yield split()
}
