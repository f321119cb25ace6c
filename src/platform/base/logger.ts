import { type DestinationStream, type Logger, pino } from 'pino'
import { messageOf } from './errors.js'

export const LOG_LEVELS = ['trace', 'debug', 'info', 'warn', 'error', 'fatal', 'silent'] as const

export type LogLevel = (typeof LOG_LEVELS)[number]

/**
 * Errors are logged by message, code and stack only. Libraries hang stanzas, queries and request bodies on their
 * errors, and those hold keys and message text.
 */
function describeError(error: unknown): object {
  if (!(error instanceof Error)) return { message: messageOf(error) }
  return { type: error.name, message: error.message, code: (error as NodeJS.ErrnoException).code, stack: error.stack }
}

export function createLogger(level: LogLevel, destination?: DestinationStream): Logger {
  // A full disk under the log file must not take the gateway down with it.
  const stream = destination ?? pino.destination({ sync: true, maxLength: 1 << 20 }).on('error', () => {})
  return pino({ level, base: undefined, serializers: { err: describeError } }, stream)
}
