import { decodeText } from './text-file.js'

// Node's own `parseEnv` differs between its versions, and takes a line that it cannot read for part of the next name.

export interface EnvFile {
  values: Record<string, string>
  /** Lines that have a meaning, though perhaps not the one that their writer had in mind. */
  warnings: string[]
}

const COMMENT = /^(?:#|;|\/\/|$)/
const NAME = /^(?:export\s+)?([\w.-]+)\s*=/
const QUOTES = ['"', "'", '`']
/** Not the padded last line of a base64 block. */
const SWALLOWED_SETTING = /^\s*(?:export\s+)?[A-Z][A-Z_]*\s*=\s*[^=\s]/
const WINDOWS_PATH = /^(?:[a-z]:|\.{1,2}|\\)\\/i

/** Any part of a line may be a secret, so none is repeated. */
const refuse = (line: number, problem: string): Error => new Error(`line ${line} ${problem}`)

/** PowerShell 5's `>>` adds UTF-16 to a file whatever that is in. */
function decode(bytes: Buffer): string {
  const marked = ['fffe', 'feff'].includes(bytes.toString('hex', 0, 2))
  const firstWide = bytes.indexOf(0) - 1
  if (marked || firstWide < 1) return decodeText(bytes)
  const added = bytes.subarray(firstWide).toString('utf16le').replace(/\r\n?/g, '\n')
  const before = bytes
    .subarray(0, firstWide)
    .toString('latin1')
    .replace(/\xff\xfe$/, '')
  return decodeText(Buffer.from(before, 'latin1')).replace(/\n?$/, '\n') + added
}

/** `start` is what follows the `=` of the line at index `at`. Gives the index of the line that closes the quote too. */
function readQuoted(start: string, lines: string[], at: number): { value: string; last: number } {
  const quote = start.charAt(0)
  const parts: string[] = []
  for (let last = at; last < lines.length; last++) {
    const text = last === at ? start.slice(1) : (lines[last] ?? '')
    if (last > at && SWALLOWED_SETTING.test(text)) break
    const end = text.indexOf(quote)
    parts.push(end < 0 ? text : text.slice(0, end))
    if (end < 0) continue
    if (!COMMENT.test(text.slice(end + 1).trim()) || /^\s*;\s*[\w.-]+=/.test(text.slice(end + 1))) {
      if (last > at) break
      throw refuse(at + 1, 'goes on after its closing quote: put a value that holds one kind of quote in another kind')
    }
    const value = parts.join('\n')
    return { value: quote === '"' && !WINDOWS_PATH.test(value) ? value.replaceAll('\\n', '\n') : value, last }
  }
  throw refuse(at + 1, 'opens a quote that is never closed')
}

function doubtAbout(unquoted: string): string | undefined {
  if (/^[^#]*(?<!\s)#/.test(unquoted))
    return 'ends at the #, which starts a comment: put the value in quotes to keep it'
  if (/^\s*[“”„‘’«]/.test(unquoted)) return 'has typographic quotes, which count as part of the value'
  return undefined
}

/** The settings in a `.env` file. Of two with one name, the later counts. Throws for a line that is no setting. */
export function parseEnvFile(bytes: Buffer): EnvFile {
  const lines = decode(bytes).split('\n')
  const values = new Map<string, string>()
  const warnings: string[] = []
  for (let at = 0; at < lines.length; at++) {
    const line = (lines[at] ?? '').replace(/^[\s\p{Cf}\p{Cc}]+/u, '')
    if (COMMENT.test(line)) continue
    const [head, name] = NAME.exec(line) ?? []
    if (!head || !name) throw refuse(at + 1, 'is not a setting: write NAME=value, or begin a comment with #')
    if (line.includes('\0')) throw refuse(at + 1, 'is not text: save the file as UTF-8')
    const rest = line.slice(head.length)
    const quoted = QUOTES.includes(rest.trimStart().charAt(0)) ? readQuoted(rest.trimStart(), lines, at) : undefined
    const value = quoted?.value ?? rest.replace(/#.*/s, '').trim()
    const doubt = quoted ? undefined : doubtAbout(rest)
    if (doubt) warnings.push(`line ${at + 1} ${doubt}`)
    const earlier = values.get(name)
    if (earlier && earlier !== value) warnings.push(`line ${at + 1} replaces the value that an earlier line gave`)
    values.set(name, value)
    at = quoted?.last ?? at
  }
  return { values: Object.fromEntries(values), warnings }
}
