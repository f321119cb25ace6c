import { digitsIn } from '../../platform/base/digits.js'
import { invalidField } from '../../platform/base/errors.js'
import { type Page, type PageRequest, pageSize } from '../../platform/base/page.js'
import { fold } from './search/terms.js'

/** Where a list of things without a `seq` stands: a number to sort by, and a JID or id to break ties. */
export type Place = [number, string]

const SCAN = 500

function readPlace({ cursor }: PageRequest): Place | undefined {
  if (!cursor) return undefined
  const [, number, name] = /^(\d{1,15}) ([!-~]+)$/.exec(Buffer.from(cursor, 'base64url').toString()) ?? []
  if (!name) throw invalidField('cursor', 'is not a nextCursor of this list')
  return [Number(number), name]
}

export interface Listing<Row> {
  fetch(after: Place | undefined, limit: number): Promise<Row[]>
  place(row: Row): Place
  /** What `q` is looked for in. Neither database can ignore accents unaided, so that is done here. */
  names?(row: Row): (string | null)[]
}

export async function pageOf<Row>(request: PageRequest & { q?: string }, list: Listing<Row>): Promise<Page<Row>> {
  const size = pageSize(request)
  const typed = request.q?.trim() ?? ''
  const wanted = digitsIn(typed) ?? fold(typed)
  const limit = wanted ? SCAN : size + 1
  const rows: Row[] = []
  for (let after = readPlace(request); rows.length <= size; await new Promise(setImmediate)) {
    const batch = await list.fetch(after, limit)
    rows.push(...batch.filter((row) => !wanted || fold(list.names?.(row).join('\n') ?? '').includes(wanted)))
    const last = batch[limit - 1]
    if (!last) break
    after = list.place(last)
  }
  const last = rows.length > size ? rows[size - 1] : undefined
  const nextCursor = last ? Buffer.from(list.place(last).join(' ')).toString('base64url') : null
  return { items: rows.slice(0, size), nextCursor }
}
