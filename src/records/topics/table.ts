import type { CsvError, Info } from 'csv-parse/sync'
import { badRequest } from '../../platform/base/errors.js'
import { fold } from '../archive/search/terms.js'
import { type GivenRule, tidy } from './rules.js'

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
/** How far down the header is looked for. */
const HEADER_LINES = 50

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
  fold(tidy(cell))
    .replace(/\(s\)|[^\p{L}]+/gu, ' ')
    .trim()

/** The header also settles the separator, which a count of commas would not: titles and cells hold them too. */
function findHeader(lines: string[]): Header {
  for (const [index, text] of lines.slice(0, HEADER_LINES).entries()) {
    for (const separator of SEPARATORS) {
      const cells = text.split(new RegExp(`[${separator}](?=(?:[^"]*"[^"]*")*[^"]*$)`), 100).map(heading)
      const keyword = cells.findIndex((cell) => KEYWORD.test(cell))
      const topics = cells.flatMap((cell, column) => (TOPIC.test(cell) ? column : []))
      if (keyword >= 0 && topics.length) {
        return { line: index + 1, separator, keyword, topics, width: cells.findLastIndex(Boolean) + 1 }
      }
    }
  }
  const first = lines.findIndex((line) => /[^\s,;|"]/.test(line))
  if (first < 0) throw refuse(1, 'is empty, and so is the rest of the file')
  const sample = tidy(lines[first]?.slice(0, 60) ?? '')
  throw refuse(first + 1, `is not a header that names a keyword and a topic column, and none follows: "${sample}"`)
}

async function readRows(lines: string[], header: Header): Promise<Row[]> {
  const { parse } = await import('csv-parse/sync')
  const rows: Row[] = []
  let line = header.line + 1
  try {
    parse(lines.slice(header.line).join('\n'), {
      delimiter: header.separator,
      record_delimiter: '\n',
      relax_column_count: true,
      relax_quotes: true,
      trim: header.separator !== '\t',
      on_record(cells: string[], { lines: read }: Info) {
        rows.push({ line, cells })
        line = header.line + read + 1
        return null
      },
    })
  } catch (error) {
    const unclosed = (error as CsvError).code === 'CSV_QUOTE_NOT_CLOSED'
    throw refuse(line, unclosed ? 'opens a quote that is never closed' : 'is not a row of a CSV table')
  }
  return rows
}

/** The rules in a table that a spreadsheet has saved. A topic cell may hold several, parted by `;`, `,` or `|`. */
export async function readRulesTable(text: string): Promise<GivenRule[]> {
  const lines = text.split('\n')
  const header = findHeader(lines.map((line) => line.slice(0, 2000)))
  const rules: GivenRule[] = []
  for (const { line, cells } of await readRows(lines, header)) {
    if (!cells.some(tidy)) continue
    // Typed by hand, further topics spill over the last column.
    const spills = header.topics.includes(header.width - 1)
    const columns = [
      ...header.topics.map((column) => cells[column] ?? ''),
      ...(spills ? cells.slice(header.width) : []),
    ]
    const keyword = cells[header.keyword] ?? ''
    const topics = columns.flatMap((cell) => cell.split(/[;,|\n]/))
    const repeatsHeader = KEYWORD.test(heading(keyword)) && TOPIC.test(heading(topics[0] ?? ''))
    if (!repeatsHeader) rules.push({ where: `Line ${line}`, keyword, topics })
  }
  if (rules.length) return rules
  throw refuse(
    header.line,
    'is a header with no rule below it',
    'With curl, use --data-binary: -d removes line breaks.',
  )
}
