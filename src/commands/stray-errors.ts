import type { Logger } from 'pino'
import { blameSession } from '../whatsapp/error-scope.js'

/**
 * An error that nothing caught costs the number in whose session it arose its socket, and the others nothing.
 * An exception from anywhere else may have left shared state broken, so it ends the process.
 */
export function containStrayErrors(log: Logger): void {
  process.on('unhandledRejection', (err) => blameSession(err) || log.error({ err }, 'unhandled rejection'))
  process.on('uncaughtException', (err) => {
    if (blameSession(err)) return
    console.error(err)
    process.exit(1)
  })
}
