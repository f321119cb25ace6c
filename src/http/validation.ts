import { Ajv, type ErrorObject, type ValidateFunction } from 'ajv'
import { fullFormats } from 'ajv-formats/dist/formats.js'
import { invalidField, type Refusal } from '../platform/base/errors.js'
import { resolve, type Schema, type Spec } from './spec.js'

const MAX_DEPTH = 16

const isObject = (value: unknown): value is Record<string, unknown> =>
  typeof value === 'object' && value !== null && !Array.isArray(value)

const within = (path: string, key: string | number): string =>
  /^\d+$/.test(String(key)) ? `${path}[${key}]` : `${path}${path && '.'}${String(key).slice(0, 64)}`

const dateTime = fullFormats['date-time'] as { validate(text: string): boolean }

const FORMATS = {
  'date-time': (text: string): boolean => dateTime.validate(text) && !Number.isNaN(Date.parse(text)),
  date: fullFormats.date,
}

const FORMAT_NAMES: Record<string, string> = {
  'date-time': 'an ISO 8601 time with its zone, such as 2027-03-01T09:30:00Z',
  date: 'a date such as 2027-03-01',
}

const TYPE_NAMES: Record<string, string> = {
  string: 'a string',
  integer: 'a whole number',
  number: 'a number',
  boolean: 'true or false',
  object: 'an object',
  array: 'an array',
}

const SPEC_ID = 'openapi.yaml'

/**
 * Gives the check for an OpenAPI 3.0 schema. Each is compiled at its first use, which keeps start-up quick, and a
 * schema that several refer to is compiled once.
 */
export function checksOf(spec: Spec, coerce = false): (schema: Schema) => ValidateFunction {
  const ajv = new Ajv({
    coerceTypes: coerce ? 'array' : false,
    formats: FORMATS,
    strict: false,
    strictNumbers: true,
    logger: false,
    meta: false,
    validateSchema: false,
    // Ajv's own pass over the code takes longer than writing it, and V8 does the same work for what runs often.
    code: { optimize: false },
  })
  const compiled = new Map<Schema, ValidateFunction>()
  return (schema) => {
    const known = compiled.get(schema)
    if (known) return known
    if (!ajv.schemas[SPEC_ID]) ajv.addSchema({ components: spec.components }, SPEC_ID)
    const check = ajv.compile(JSON.parse(JSON.stringify(schema).replaceAll('"$ref":"#', `"$ref":"${SPEC_ID}#`)))
    compiled.set(schema, check)
    return check
  }
}

function problemOf({ keyword, params, message }: ErrorObject, all: ErrorObject[]): string {
  switch (keyword) {
    case 'required':
      return 'is required'
    case 'type': {
      const types = all.filter((each) => each.keyword === 'type').map((each) => TYPE_NAMES[each.params.type])
      return `must be ${types.join(' or ')}`
    }
    case 'enum':
      return `must be one of ${params.allowedValues.filter((value: unknown) => value !== null).join(', ')}`
    case 'format':
      return `must be ${FORMAT_NAMES[params.format]}`
    case 'minLength':
      return params.limit === 1 ? 'must not be empty' : `must be at least ${params.limit} characters long`
    case 'maxLength':
      return `must be at most ${params.limit} characters long`
    case 'minItems':
      return params.limit === 1 ? 'must not be empty' : `must have at least ${params.limit} items`
    case 'maxItems':
    case 'maxProperties':
      return `must have at most ${params.limit} items`
    case 'minimum':
      return `must be at least ${params.limit}`
    case 'maximum':
      return `must be at most ${params.limit}`
    default:
      return message ?? 'is not valid'
  }
}

function refusalFor(errors: ErrorObject[]): Refusal {
  const first = errors[0] as ErrorObject
  const keys = first.instancePath.split('/').slice(1)
  if (first.keyword === 'required') keys.push(first.params.missingProperty)
  return invalidField(keys.reduce<string>(within, '') || 'The body', problemOf(first, errors))
}

/** Refuses what no schema allows, also under keys that the schema does not know. */
function screen(value: unknown, keys: (string | number)[]): void {
  const refuse = (path: typeof keys, problem: string): Refusal =>
    invalidField(path.reduce<string>(within, '') || 'The body', problem)
  // PostgreSQL cannot store it, and C libraries take it for the end of the text.
  if (typeof value === 'string' && value.includes('\0')) throw refuse(keys, 'must not contain a NUL character')
  if (typeof value !== 'object' || value === null) return
  if (keys.length >= MAX_DEPTH) throw refuse(keys.slice(0, 1), `is nested deeper than the limit of ${MAX_DEPTH} levels`)
  for (const [key, inner] of Array.isArray(value) ? value.entries() : Object.entries(value)) {
    keys.push(key)
    screen(inner, keys)
    keys.pop()
  }
}

/** Checks requests against the spec. */
export class Validator {
  readonly #json: (schema: Schema) => ValidateFunction
  readonly #text: (schema: Schema) => ValidateFunction

  constructor(private readonly spec: Spec) {
    this.#json = checksOf(spec)
    this.#text = checksOf(spec, true)
  }

  /** The declared part of a JSON value, with its types as they came. */
  readJson(schema: Schema, value: unknown): unknown {
    return this.#read(schema, value, false)
  }

  /** The declared part of a query, path or form, where every value arrives as text. */
  readText(schema: Schema, value: unknown): unknown {
    if (schema.properties && !Object.keys(schema.properties).length) return {}
    return this.#read(schema, value, true)
  }

  #read(schema: Schema, value: unknown, text: boolean): unknown {
    screen(value, [])
    const validate = text ? this.#text(schema) : this.#json(schema)
    const declared = this.#declared(schema, value, text)
    if (!validate(declared)) throw refusalFor(validate.errors ?? [])
    return declared
  }

  /** A copy without unknown keys, and without the blanks that clients send for a field they have no value for. */
  #declared(given: Schema, value: unknown, text: boolean): unknown {
    // Half an emoji, left by a client that cut a text short, would go on the wire as invalid UTF-8.
    if (typeof value === 'string') return value.replace(/\p{Surrogate}/gu, '\uFFFD')
    const { items, properties } = resolve(this.spec, given)
    if (items && Array.isArray(value)) return value.map((item) => this.#declared(items, item, text))
    if (!properties || !isObject(value)) return value
    const kept: Record<string, unknown> = {}
    for (const [key, inner] of Object.entries(properties)) {
      const field = resolve(this.spec, inner)
      const sent = value[key]
      const blank = sent === null ? !field.nullable : text && sent === '' && !takesEmptyText(field)
      if (sent !== undefined && !blank) kept[key] = this.#declared(field, sent, text)
    }
    return kept
  }
}

/** Whether an empty form field is a value of its own, as it is for a text that can be cleared. */
const takesEmptyText = (field: Schema): boolean =>
  field.type === 'string' && !['enum', 'format', 'pattern', 'minLength'].some((keyword) => keyword in field)
