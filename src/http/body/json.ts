import { setImmediate as breathe } from 'node:timers/promises'
import { badRequest, invalidField, messageOf, type Refusal } from '../../platform/base/errors.js'
import { MAX_DEPTH, MAX_INNER_JSON_LENGTH, MAX_KEYS, MAX_NAME_LENGTH, MAX_VALUES, STRIDE } from './limits.js'

const code = (character: string): number => character.charCodeAt(0)
const QUOTE = code('"')
const BACKSLASH = code('\\')
const COMMA = code(',')
const COLON = code(':')
const OPEN_LIST = code('[')
const CLOSE_LIST = code(']')
const OPEN_OBJECT = code('{')
const CLOSE_OBJECT = code('}')

export const QUOTES_HINT =
  'A Windows shell takes the quotes out of an argument. Put the JSON in a file, and send it with --data-binary @file.'

export const tooDeep = (what: string): Refusal =>
  invalidField(what, `is nested deeper than the limit of ${MAX_DEPTH} levels`)

/** Holds a JSON text to the limits without building it, since `JSON.parse` cannot be stopped. Checks no grammar. */
class Gauge {
  #at = 0
  #inString = false
  #stringStart = 0
  #stringEnd = 0
  #topKey = ''
  /** The number of keys so far in each list or object that is open. */
  readonly #open: number[] = []

  constructor(
    private readonly text: string,
    private readonly what: string,
    public values = 0,
  ) {}

  /** Reads up to `length` more characters, and tells whether any are left. */
  advance(length: number): boolean {
    const { text } = this
    const end = Math.min(text.length, this.#at + length)
    let at = this.#at
    for (; at < end; at++) {
      const character = text.charCodeAt(at)
      if (!this.#inString) this.#outsideString(character, at)
      else if (character === BACKSLASH) at++
      else if (character === QUOTE) {
        this.#inString = false
        this.#stringEnd = at
      }
    }
    this.#at = at
    return at < text.length
  }

  #outsideString(character: number, at: number): void {
    switch (character) {
      case QUOTE:
        this.#inString = true
        this.#stringStart = at + 1
        break
      case OPEN_LIST:
      case OPEN_OBJECT:
        if (this.#open.push(0) > MAX_DEPTH) throw tooDeep(this.#topKey || this.what)
        this.#countValue()
        break
      case CLOSE_LIST:
      case CLOSE_OBJECT:
        this.#open.pop()
        break
      case COMMA:
        this.#countValue()
        break
      case COLON:
        this.#countKey()
    }
  }

  #countValue(): void {
    if (++this.values > MAX_VALUES) throw invalidField(this.what, `has more than the limit of ${MAX_VALUES} values`)
  }

  #countKey(): void {
    const keys = this.#open.pop()
    if (keys === undefined) return
    if (keys >= MAX_KEYS) throw invalidField(this.what, `has an object with more than the limit of ${MAX_KEYS} keys`)
    if (this.#stringEnd - this.#stringStart > MAX_NAME_LENGTH) {
      throw invalidField(this.what, `has a key longer than the limit of ${MAX_NAME_LENGTH} characters`)
    }
    if (this.#open.push(keys + 1) === 1) this.#topKey = this.text.slice(this.#stringStart, this.#stringEnd).slice(0, 64)
  }
}

function build(text: string, what: string): unknown {
  try {
    return JSON.parse(text)
  } catch (error) {
    const hint = /^\s*('|\{\s*[\w\\])/.test(text.slice(0, 64)) ? QUOTES_HINT : undefined
    throw badRequest('invalid_json', `${what} is not valid JSON: ${messageOf(error)}`, hint)
  }
}

export async function parseJsonBody(text: string): Promise<unknown> {
  const gauge = new Gauge(text, 'The body')
  while (gauge.advance(STRIDE)) await breathe()
  const value = build(text, 'The body')
  if (text.length > STRIDE) await breathe()
  return value
}

/** Parses the short JSON texts of one request or frame. They share the limits, so that many cost no more than one. */
export class ShortJson {
  #length = 0
  #values = 0

  parse(text: string, what: string): unknown {
    this.#length += text.length
    if (this.#length > MAX_INNER_JSON_LENGTH) {
      const problem = `is over the limit of ${MAX_INNER_JSON_LENGTH} characters for JSON inside fields`
      throw invalidField(what, problem, 'Send the whole body as JSON.')
    }
    const gauge = new Gauge(text, what, this.#values)
    gauge.advance(text.length)
    this.#values = gauge.values
    return build(text, what)
  }
}
