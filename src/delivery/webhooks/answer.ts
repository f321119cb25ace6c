import { DAY, SECOND } from '../../platform/base/time.js'
import type { AnswerText } from '../../platform/net/answer-text.js'

/** What an answer asks for. A warning never quotes it, since the activity log shows warnings. */
export interface Reading {
  reply?: string
  warning?: string
}

/** What frameworks and automation services answer when the receiver says nothing of its own. */
const ACKNOWLEDGEMENT = /^(?:|ok|okay|accepted|created|success|done|(?:(?:webhook|event)[ _])?received)[.!]?$/i

/** n8n's words, old and new, for a workflow that ran to its end with nothing left, as when a Filter passes it by. */
const NOTHING_TO_RETURN = /^No (?:item|binary data)(?: to return)? (?:was|got) found\.?$/

/** Where AI nodes and hurried authors put what they mean as a reply. */
const MISPLACED_KEY = /^(?:output|response|answer|reply|replies|text)$/i
const NESTED_REPLY = /"reply\\*"\s*:\s*\\*"[^"\\]/

/** How many times over JSON may have been put into a JSON string. */
const MAX_WRAPPINGS = 2

const unsent = (cause: string): Reading => ({ warning: `no reply was sent: ${cause}` })

const isRecord = (value: unknown): value is Record<string, unknown> =>
  typeof value === 'object' && value !== null && !Array.isArray(value)

const textOf = (value: unknown): string | undefined =>
  (typeof value === 'string' && value.trim()) || typeof value === 'number' ? String(value) : undefined

/** The value inside any wrappings. Text that is not JSON stays a string. */
function unwrap(body: string): unknown {
  let value: unknown = body
  for (let depth = 0; depth <= MAX_WRAPPINGS && typeof value === 'string'; depth++) {
    try {
      // `trim` also takes off the further byte-order marks that PHP's included files add.
      value = JSON.parse(value.trim())
    } catch {
      break
    }
    if (Array.isArray(value) && value.length === 1) [value] = value
  }
  return value
}

/** `message` is not read: n8n acknowledges with that key. */
function readFields(fields: Record<string, unknown>, body: string): Reading {
  if (fields.skip === 'false') return unsent('skip is the text "false", which counts as true')
  if (fields.skip) return {}
  const reply = textOf(fields.reply) ?? textOf(fields.text)
  const isOdd = (value: unknown): boolean => value === true || (typeof value === 'object' && value !== null)
  if (reply) return isOdd(fields.reply) ? { reply, warning: 'reply is not text, so text was sent instead' } : { reply }
  const odd = ['reply', 'text'].find((key) => isOdd(fields[key]))
  if (odd) return unsent(`${odd} is not text`)
  const misplaced = Object.keys(fields).find(
    (key) => MISPLACED_KEY.test(key) && (textOf(fields[key]) || Array.isArray(fields[key])),
  )
  if (misplaced) return unsent(`the answer has ${misplaced}, and only reply or text is read`)
  return NESTED_REPLY.test(body) ? unsent('reply is inside another field, and must be at the top') : {}
}

/** Reads a successful answer of the instance webhook. */
export function readAnswer({ text, flaw }: AnswerText): Reading {
  if (flaw) return unsent(flaw)
  const answer = unwrap(text)
  if (isRecord(answer)) return readFields(answer, text)
  if (Array.isArray(answer)) {
    if (answer.every((item) => isRecord(item) && item.skip)) return {}
    return unsent(`the answer is an array of ${answer.length}, and must be one object`)
  }
  if (typeof answer !== 'string' || ACKNOWLEDGEMENT.test(answer.trim())) return {}
  return unsent(/^\s*[{[]/.test(answer) ? 'the answer is not valid JSON' : 'the answer is not a JSON object')
}

/** Whether an error is only n8n's way of saying that it has nothing to answer. */
export function hasNothingToReturn(status: number, body: string): boolean {
  if (status !== 500) return false
  const answer = unwrap(body)
  const message = isRecord(answer) ? answer.message : answer
  return typeof message === 'string' && NOTHING_TO_RETURN.test(message.trim())
}

/** Until its database is migrated, n8n answers every request with a 200 and runs nothing. */
export const isStartingUp = (body: string): boolean => body.startsWith('n8n is starting up')

/** The wait that a Retry-After header asks for, as seconds or as a date, up to a day. */
export function retryAfterMs(header: string | undefined, now: number): number {
  if (!header) return 0
  const ms = /^\d+$/.test(header.trim()) ? Number(header) * SECOND : Date.parse(header) - now
  return Math.min(Math.max(ms || 0, 0), DAY)
}
