import { DAY, SECOND } from '../../platform/base/time.js'

/** The text that a webhook's answer asks to have sent. `message` is not read: n8n acknowledges with that key. */
export function replyIn(body: string): string | undefined {
  let answer: unknown
  try {
    answer = JSON.parse(body.replace(/^\uFEFF/, ''))
  } catch {
    return undefined
  }
  if (Array.isArray(answer) && answer.length === 1) [answer] = answer
  const { skip, reply, text } = (answer ?? {}) as Record<string, unknown>
  if (skip) return undefined
  const texts = [reply, text].map((value) =>
    typeof value === 'string' || typeof value === 'number' ? String(value) : '',
  )
  return texts.find((each) => each.trim())
}

/** The wait that a Retry-After header asks for, as seconds or as a date, up to a day. */
export function retryAfterMs(header: string | undefined, now: number): number {
  if (!header) return 0
  const ms = /^\d+$/.test(header.trim()) ? Number(header) * SECOND : Date.parse(header) - now
  return Math.min(Math.max(ms || 0, 0), DAY)
}
