import { invalidField } from '../../platform/base/errors.js'
import { resolve, type Schema, type Spec } from '../spec.js'
import type { Field } from './form.js'
import { ShortJson, tooDeep } from './json.js'
import { MAX_DEPTH } from './limits.js'
import { nest, rootOf } from './nesting.js'

type Path = (string | number)[]

const BOOLEANS = new Map([
  ['true', true],
  ['1', true],
  ['false', false],
  ['0', false],
])

/** Without thousands separators or decimal commas, which have two readings. */
const NUMERALS: Record<string, RegExp> = { integer: /^[-+]?\d{1,15}$/, number: /^[-+]?\d+(\.\d+)?(e[-+]?\d+)?$/i }
/** No boolean or number is written longer, so a longer text is left for the schema to refuse. */
const LONGEST_SCALAR = 64

/** What ConvertTo-Json writes for whatever lies below its second level. */
const FLATTENED = /^(@\{|System\.(Collections\.|Object\[\]))/

const isObject = (value: unknown): value is Record<string, unknown> =>
  typeof value === 'object' && value !== null && !Array.isArray(value)

const isStructure = ({ type }: Schema): boolean => type === 'object' || type === 'array'

const within = (path: string, key: string | number): string =>
  /^\d+$/.test(String(key)) ? `${path}[${key}]` : `${path}${path && '.'}${String(key).slice(0, 64)}`

export const nameOf = (path: Path): string => path.reduce<string>(within, '') || 'The body'

/** Refuses what no schema allows, also under keys that the schema does not know. */
export function screen(value: unknown, path: Path): void {
  // PostgreSQL cannot store it, and C libraries take it for the end of the text.
  if (typeof value === 'string' && value.includes('\0')) {
    throw invalidField(nameOf(path), 'must not contain a NUL character')
  }
  if (typeof value !== 'object' || value === null) return
  if (path.length >= MAX_DEPTH) throw tooDeep(nameOf(path.slice(0, 1)))
  for (const [key, inner] of Array.isArray(value) ? value.entries() : Object.entries(value)) {
    path.push(key)
    screen(inner, path)
    path.pop()
  }
}

/** Whether an empty form field is a value of its own, as it is for a text that can be cleared. */
const takesEmptyText = (field: Schema): boolean =>
  field.type === 'string' && !['enum', 'format', 'pattern', 'minLength'].some((keyword) => keyword in field)

function asText(schema: Schema, value: string): string {
  const longest = schema.maxLength ?? schema.anyOf?.find(({ type }) => type === 'string')?.maxLength
  // The schema's check counts every character, and this many are too many even if all are pairs.
  const counted = longest === undefined ? value : value.slice(0, 2 * longest + 1)
  // Half an emoji, left by a client that cut a text short, would go on the wire as invalid UTF-8.
  return counted.replace(/\p{Surrogate}/gu, '\uFFFD')
}

/** The part of one request that its schema declares, in the declared types wherever a text can mean only one thing. */
export class Declared {
  readonly #json = new ShortJson()

  constructor(
    private readonly spec: Spec,
    /** Whether every value arrived as text, as in a query, path or form. */
    private readonly text: boolean,
  ) {}

  /** What a form's fields spell out. Names that the schema does not know are ignored, however they are written. */
  ofForm(schema: Schema, fields: Field[]): unknown {
    const { properties = {} } = resolve(this.spec, schema)
    const known = fields.filter(([name]) => {
      const root = rootOf(name)
      if (!Object.hasOwn(properties, root)) return false
      return name[root.length] !== '.' || isStructure(resolve(this.spec, properties[root] as Schema))
    })
    const only = fields.length === 1 && !known.length ? fields[0]?.[1] : undefined
    // As in `payload={"to": ...}`.
    return only && /^\s*\{\s*"/.test(only) ? only : nest(known)
  }

  /** A copy without unknown keys, and without the blanks that clients send for a field they have no value for. */
  of(given: Schema, sent: unknown, path: Path = []): unknown {
    const schema = resolve(this.spec, given)
    const value = typeof sent === 'string' ? this.#fromText(schema, sent, path) : sent
    if (schema.anyOf && Number.isInteger(value) && !Number.isSafeInteger(value)) {
      throw invalidField(nameOf(path), 'has more digits than a JSON number keeps', 'Put it in quotes.')
    }
    const { items, properties, maxItems = Number.POSITIVE_INFINITY } = schema
    if (items && Array.isArray(value)) {
      return value.length > maxItems ? value : value.map((item, at) => this.of(items, item, [...path, at]))
    }
    if (!properties || !isObject(value)) return value
    const kept: Record<string, unknown> = {}
    for (const [key, inner] of Object.entries(properties)) {
      if (value[key] === undefined) continue
      const field = resolve(this.spec, inner)
      if (!this.#isBlank(field, value[key])) kept[key] = this.of(field, value[key], [...path, key])
    }
    return kept
  }

  #isBlank(field: Schema, sent: unknown): boolean {
    if (sent === null) return !field.nullable
    // PHP writes an empty object as an empty list.
    if (Array.isArray(sent)) return field.type === 'object' && !sent.length
    if (typeof sent !== 'string') return false
    if (field.type && field.type !== 'string') return !sent.trim()
    return this.text && sent === '' && !takesEmptyText(field)
  }

  #fromText(schema: Schema, text: string, path: Path): unknown {
    if (isStructure(schema)) return this.#structureIn(schema, text, path)
    const word = text.length > LONGEST_SCALAR ? '' : text.trim().toLowerCase()
    if (schema.type === 'boolean') return BOOLEANS.get(word) ?? text
    return NUMERALS[schema.type ?? '']?.test(word) ? Number(word) : asText(schema, text)
  }

  #structureIn({ items }: Schema, text: string, path: Path): unknown {
    if (FLATTENED.test(text)) {
      throw invalidField(nameOf(path), 'was flattened to a text by PowerShell', 'Give ConvertTo-Json -Depth 10.')
    }
    const ofTexts = items && !isStructure(resolve(this.spec, items))
    // A form's one keyword may well be "[stop]".
    const opening = ofTexts ? /^\s*\[\s*(["'\]]|\d+\s*[,\]])/ : /^\s*[[{]/
    if (!opening.test(text)) return ofTexts && this.text ? [text] : text
    const value = this.#json.parse(text, nameOf(path))
    screen(value, [...path])
    return value
  }
}
