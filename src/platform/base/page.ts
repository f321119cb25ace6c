import { invalidField } from './errors.js'

export interface PageRequest {
  limit?: number
  cursor?: string
}

export interface Page<T> {
  items: T[]
  nextCursor: string | null
}

export const pageSize = ({ limit }: PageRequest): number => limit ?? 50

/** The sort key of the last row of the page before, as `toPage` wrote it. */
export function readCursor({ cursor }: PageRequest, parts = 1): number[] | undefined {
  if (!cursor) return undefined
  const key = Buffer.from(cursor, 'base64url').toString().split(':').map(Number)
  if (key.length !== parts || !key.every(Number.isSafeInteger)) {
    throw invalidField('cursor', 'is not a nextCursor of this list')
  }
  return key
}

/** Makes a page of rows that were fetched with a limit of one more than the page size. */
export function toPage<T>(rows: T[], request: PageRequest, key: (row: T) => number[]): Page<T> {
  const items = rows.slice(0, pageSize(request))
  const last = items.at(-1)
  const more = last !== undefined && rows.length > items.length
  return { items, nextCursor: more ? Buffer.from(key(last).join(':')).toString('base64url') : null }
}
