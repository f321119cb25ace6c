import { spoken } from './time.js'

/**
 * Gives `call` a signal that aborts with `outer` or after `ms`. By hand, because on Node 20
 * `AbortSignal.any` keeps every signal that it derives from a long-lived one.
 */
export async function limited<T>(
  ms: number,
  outer: AbortSignal | undefined,
  call: (signal: AbortSignal) => Promise<T>,
) {
  outer?.throwIfAborted()
  const controller = new AbortController()
  const abort = (): void => controller.abort()
  const timer = setTimeout(abort, ms)
  outer?.addEventListener('abort', abort)
  try {
    return await call(controller.signal)
  } catch (error) {
    throw controller.signal.aborted && !outer?.aborted ? new Error(`no answer within ${spoken(ms)}`) : error
  } finally {
    clearTimeout(timer)
    outer?.removeEventListener('abort', abort)
  }
}
