import { hash, randomBytes, timingSafeEqual } from 'node:crypto'

export const newId = (prefix: string): string => `${prefix}_${randomBytes(10).toString('hex')}`

export const newApiKey = (): string => `wg_${randomBytes(32).toString('hex')}`

export const sha256 = (data: string | Uint8Array): string => hash('sha256', data)

/** Compares in constant time. Hashing first hides the length too. */
export const sameSecret = (a: string, b: string): boolean =>
  timingSafeEqual(Buffer.from(sha256(a)), Buffer.from(sha256(b)))
