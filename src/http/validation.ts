import { Ajv, type ErrorObject, type ValidateFunction } from 'ajv'
import { fullFormats } from 'ajv-formats/dist/formats.js'
import { invalidField, type Refusal } from '../platform/base/errors.js'
import { Declared, nameOf, screen } from './body/declared.js'
import type { Field } from './body/form.js'
import type { Schema, Spec } from './spec.js'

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
  return invalidField(nameOf(keys), problemOf(first, errors))
}

/** Checks requests against the spec. */
export class Validator {
  readonly #json: (schema: Schema) => ValidateFunction
  readonly #text: (schema: Schema) => ValidateFunction

  constructor(private readonly spec: Spec) {
    this.#json = checksOf(spec)
    this.#text = checksOf(spec, true)
  }

  /** The declared part of a JSON value. */
  readJson(schema: Schema, value: unknown): unknown {
    return this.#read(schema, value, false)
  }

  /** The declared part of a query or path, where every value arrives as text. */
  readText(schema: Schema, value: unknown): unknown {
    if (schema.properties && !Object.keys(schema.properties).length) return {}
    return this.#read(schema, value, true)
  }

  readForm(schema: Schema, fields: Field[]): unknown {
    return this.readText(schema, new Declared(this.spec, true).ofForm(schema, fields))
  }

  #read(schema: Schema, value: unknown, text: boolean): unknown {
    screen(value, [])
    const validate = text ? this.#text(schema) : this.#json(schema)
    const declared = new Declared(this.spec, text).of(schema, value)
    if (!validate(declared)) throw refusalFor(validate.errors ?? [])
    return declared
  }
}
