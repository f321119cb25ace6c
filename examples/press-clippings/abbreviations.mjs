import { isUtf8 } from 'node:buffer'
import { readFile } from 'node:fs/promises'

const HEADER = /^(?:abbreviations?|abreviaturas?|siglas?)$/
const NAME_HEADER = /^(?:names?|nombres?)$/
const ACRONYM = /^[\p{Lu}\d]{2,8}$/u

const fold = (text) => text.normalize('NFD').replace(/\p{M}/gu, '').toLowerCase()

const unquote = (cell) => cell.slice(1, -1).replaceAll('""', '"').trim()

function decode(bytes) {
  const marked = { fffe: 'utf-16le', feff: 'utf-16be' }[bytes.toString('hex', 0, 2)]
  return new TextDecoder(marked ?? (isUtf8(bytes) ? 'utf-8' : 'windows-1252')).decode(bytes, { stream: true })
}

/** The separator that most lines have. A name is more likely to hold a comma than the others, so that comes last. */
function separatorOf(text) {
  const lines = text.replace(/"(?:[^"]|"")*"/g, '').split('\n')
  const count = (mark) => lines.filter((line) => line.includes(mark)).length
  return ['\t', ';', ','].reduce((best, mark) => (count(mark) > count(best) ? mark : best))
}

function rowsOf(text) {
  const mark = separatorOf(text)
  const rows = [[]]
  for (const [, cell, end] of text.matchAll(new RegExp(` *("(?:[^"]|"")*"|[^${mark}\\n]*) *(${mark}|\\n|$)`, 'g'))) {
    rows.at(-1).push(/^".*"$/s.test(cell) ? unquote(cell) : cell.trim())
    if (end !== mark) rows.push([])
  }
  return rows
}

/** Which columns hold the abbreviation and the name: by the header, or else by which has the acronyms. */
function columnsOf(rows, header) {
  if (!header) {
    const acronyms = (at) => rows.filter((row) => ACRONYM.test(row[at] ?? '')).length
    return acronyms(1) > acronyms(0) ? [1, 0] : [0, 1]
  }
  const short = header.findIndex((cell) => HEADER.test(fold(cell)))
  const long = header.findIndex((cell) => NAME_HEADER.test(fold(cell)))
  return [short, long < 0 ? Number(short === 0) : long]
}

/** Reads a CSV of abbreviation and name, and gives the function that looks one up. */
export async function readAbbreviations(path) {
  const names = new Map()
  const rows = path ? rowsOf(decode(await readFile(path)).replace(/\r\n?/g, '\n')) : []
  const headerAt = rows.findIndex((row) => row.some((cell) => HEADER.test(fold(cell))))
  const columns = columnsOf(rows, rows[headerAt])
  const width = rows[headerAt]?.length ?? rows[0]?.length
  for (const [index, row] of rows.entries()) {
    if (index <= headerAt || !row.some(Boolean)) continue
    const [abbreviation, name] = columns.map((at) => row[at])
    const where = `${path}, line ${index + 1}`
    if (!abbreviation || !name) throw new Error(`${where}: expected an abbreviation and a name`)
    if (row.slice(width).some(Boolean)) throw new Error(`${where} has too many cells: put the name in quotes`)
    names.set(fold(abbreviation), name)
  }
  return (abbreviation) => names.get(fold(abbreviation))
}
