import { setTimeout as delay } from 'node:timers/promises'

export const SECOND = 1000
export const MINUTE = 60 * SECOND
export const HOUR = 60 * MINUTE
export const DAY = 24 * HOUR

export const iso = (at: number): string => new Date(at).toISOString()

export const isoOrNull = (at: number | null | undefined): string | null => (at == null ? null : iso(at))

/** Waits, or returns early when `signal` aborts. It never rejects: callers check the signal themselves. */
export async function sleep(ms: number, signal?: AbortSignal): Promise<void> {
  if (ms > 0 && !signal?.aborted) await delay(ms, undefined, { signal }).catch(() => {})
}

/** The promise's value, or undefined once `ms` has passed. The work behind it goes on. */
export function within<T>(ms: number, promise: Promise<T>): Promise<T | undefined> {
  return new Promise((resolve, reject) => {
    const timer = setTimeout(() => resolve(undefined), ms)
    promise.then(resolve, reject).finally(() => clearTimeout(timer))
  })
}

/** The wait after the given failure, counted from 1: `first`, then doubling up to `cap`. */
export const backoff = (failures: number, first: number, cap: number): number =>
  Math.min(cap, first * 2 ** Math.min(Math.max(failures - 1, 0), 30))

/** A span as an operator would say it: "45 s", "12 min", "3 h". */
export function spoken(ms: number): string {
  if (ms < 90 * SECOND) return `${Math.ceil(ms / SECOND)} s`
  return ms < 90 * MINUTE ? `${Math.round(ms / MINUTE)} min` : `${Math.round(ms / HOUR)} h`
}

/** The UTC month as YYYY-MM. */
export const monthOf = (at: number): string => iso(at).slice(0, 7)
