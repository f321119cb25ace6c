import { type ParseError, parse, printParseErrorCode } from 'jsonc-parser'
import { decodeText } from './text-file.js'

/** Parses a JSON file as editors save it. An error names the line, which `JSON.parse` does not always reveal. */
export function parseJsonFile(bytes: Uint8Array): unknown {
  const text = decodeText(bytes)
  try {
    return JSON.parse(text)
  } catch {
    const errors: ParseError[] = []
    parse(text, errors, { disallowComments: true })
    const [first] = errors
    const line = text.slice(0, first?.offset).split('\n').length
    const problem = first
      ? printParseErrorCode(first.error)
          .replace(/\B[A-Z]/g, ' $&')
          .toLowerCase()
      : 'unreadable'
    throw new Error(`line ${line} is not valid JSON (${problem})`)
  }
}
