/** A refusal that a client is meant to read: it becomes `{ success: false, error, code, hint }`. */
export class Refusal extends Error {
  constructor(
    readonly status: number,
    readonly code: string,
    message: string,
    readonly hint?: string,
    readonly retryAfterMs?: number,
  ) {
    super(message)
  }
}

export const badRequest = (code: string, message: string, hint?: string): Refusal =>
  new Refusal(400, code, message, hint)

export const forbidden = (code: string, message: string, hint?: string): Refusal =>
  new Refusal(403, code, message, hint)

export const notFound = (what: string): Refusal =>
  new Refusal(404, `${what.toLowerCase().replaceAll(' ', '_')}_not_found`, `${what} not found`)

export const invalidField = (field: string, problem: string, hint?: string): Refusal =>
  badRequest('invalid_request', `${field} ${problem}`, hint)

export function required<T>(value: T | undefined | null, field: string, purpose = ''): T {
  if (value === undefined || value === null || value === '') throw invalidField(field, `is required${purpose}`)
  return value
}

/** Something the operator must put right before a command can run. The CLI prints it without a stack. */
export class SetupError extends Error {}

export function messageOf(error: unknown): string {
  if (error instanceof AggregateError && error.errors.length) return messageOf(error.errors[0])
  return error instanceof Error ? error.message : String(error)
}
