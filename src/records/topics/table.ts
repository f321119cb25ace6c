import { pipeline } from 'node:stream/promises'
import { setImmediate as breathe } from 'node:timers/promises'
import type { CsvError, Info } from 'csv-parse'
import { badRequest } from '../../platform/base/errors.js'
import { fold } from '../archive/search/terms.js'
import { inTurns } from './in-turns.js'
import { type GivenRule, tidy } from './rules.js'

interface Line {
  number: number
  text: string
}

interface Row {
  line: number
  cells: string[]
}

interface Header {
  line: number
  separator: string
  keyword: number
  topics: number[]
  width: number
}

const SEPARATORS = [',', ';', '\t', '|']
/** How far down the header is looked for, in lines that hold something. */
const HEADER_LINES = 50
const LONGEST_HEADING = 100
/** What the parser is given at a time. */
const SLICE = 512

/** Anything but the separators, blanks and invisible characters that an empty row is made of. */
const CONTENT = /[^\s,;|\p{Cf}\p{Cc}]/u

// Folded, in English, Spanish, Portuguese, French, German, Italian and Dutch.
const KEYWORD =
  /^(?:key ?words?|words?|terms?|phrases?|palabras?(?: claves?)?|palavras?(?: chaves?)?|mots?(?: cles?)?|(?:stich|schlag|schlussel)wort(?:er)?|parol[ae](?: chiave)?|trefwoord(?:en)?)$/
const TOPIC =
  /^(?:topics?|categor(?:y|ies?|ias?|ieen)|tags?|temas?|topicos?|padres?|sujets?|themes?|them(?:a|en)|kategorien?|argoment[oi]|onderwerp(?:en)?)$/

const HINT = 'The table needs a header row with a "keyword" and a "topic" column, and one rule in each row below it.'

const refuse = (line: number, problem: string, hint = HINT): Error =>
  badRequest('invalid_rules', `Line ${line} ${problem}`, hint)

/** "Topic 2" and "Topic(s)" are topic columns too. */
const heading = (cell: string): string =>
  fold(tidy(cell.trim().slice(0, LONGEST_HEADING)))
    .replace(/\(s\)|[^\p{L}]+/gu, ' ')
    .trim()

/** A sheet may end in a million empty rows, and the parser is slow on each that has fewer cells than the first. */
async function filledLines(lines: string[]): Promise<Line[]> {
  const filled: Line[] = []
  await inTurns(lines.entries(), ([index, text]) => {
    if (text && CONTENT.test(text.replaceAll('""', ''))) filled.push({ number: index + 1, text })
  })
  return filled
}

/** The header also settles the separator, which a count of commas would not: titles and cells hold them too. */
function findHeader(lines: Line[]): Header {
  for (const { number, text } of lines.slice(0, HEADER_LINES)) {
    for (const separator of SEPARATORS) {
      const cells = text
        .slice(0, 2000)
        .replace(/"[^"]*"/g, (quoted) => quoted.replaceAll(separator, ' '))
        .split(separator, 100)
        .map(heading)
      const keyword = cells.findIndex((cell) => KEYWORD.test(cell))
      const topics = cells.flatMap((cell, column) => (TOPIC.test(cell) ? column : []))
      if (keyword >= 0 && topics.length) {
        return { line: number, separator, keyword, topics, width: cells.findLastIndex(Boolean) + 1 }
      }
    }
  }
  const [first] = lines
  if (!first) throw refuse(1, 'is empty, and so is the rest of the file')
  const sample = tidy(first.text.slice(0, 60))
  throw refuse(first.number, `is not a header that names a keyword and a topic column, and none follows: "${sample}"`)
}

async function readRows(lines: Line[], separator: string): Promise<Row[]> {
  const { parse } = await import('csv-parse')
  const rows: Row[] = []
  let line = lines[0]?.number ?? 0
  const parser = parse({
    delimiter: separator,
    record_delimiter: '\n',
    relax_column_count: true,
    relax_quotes: true,
    trim: separator !== '\t',
    on_record(cells: string[], { lines: read }: Info) {
      rows.push({ line, cells })
      line = lines[read]?.number ?? line
      return null
    },
  })
  async function* slices(): AsyncGenerator<Buffer> {
    const bytes = Buffer.from(lines.map(({ text }) => text).join('\n'))
    for (let at = 0; at < bytes.length; at += SLICE) yield breathe(bytes.subarray(at, at + SLICE))
  }
  try {
    await pipeline(slices, parser.resume())
  } catch (error) {
    const unclosed = (error as CsvError).code === 'CSV_QUOTE_NOT_CLOSED'
    throw refuse(line, unclosed ? 'opens a quote that is never closed' : 'is not a row of a CSV table')
  }
  return rows
}

/** The rules in a table that a spreadsheet has saved. A topic cell may hold several, parted by `;`, `,` or `|`. */
export async function readRulesTable(allLines: string[]): Promise<GivenRule[]> {
  const lines = await filledLines(allLines)
  const header = findHeader(lines)
  const below = lines.filter(({ number }) => number > header.line)
  const rules: GivenRule[] = []
  await inTurns(await readRows(below, header.separator), ({ line, cells }) => {
    if (!cells.some((cell) => cell && CONTENT.test(cell))) return
    // Typed by hand, further topics spill over the last column.
    const spills = header.topics.includes(header.width - 1)
    const columns = [
      ...header.topics.map((column) => cells[column] ?? ''),
      spills ? cells.slice(header.width).filter(Boolean).join(';') : '',
    ]
    const keyword = cells[header.keyword] ?? ''
    const topics = columns.join(';').split(/[;,|\n]+/)
    const repeatsHeader = KEYWORD.test(heading(keyword)) && TOPIC.test(heading(topics[0] ?? ''))
    if (!repeatsHeader) rules.push({ where: `Line ${line}`, keyword, topics })
  })
  if (rules.length) return rules
  throw refuse(
    header.line,
    'is a header with no rule below it',
    'With curl, use --data-binary: -d removes line breaks.',
  )
}
