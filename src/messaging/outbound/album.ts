import { type Order, readRecipient, readSchedule, UNTYPED } from './draft.js'
import type { FileDraft } from './kinds/files.js'
import { readFile } from './kinds/kind.js'
import type { AlbumBody } from './send-body.js'

/** The album itself, then its items, which still lack its id. All are queued, since only the queue keeps their order. */
export function readAlbum(body: AlbumBody): Order[] {
  const to = readRecipient(body, 'album')
  const schedule = readSchedule({ ...body, queue: true })
  const items = body.items.map(
    (item, at): FileDraft => ({
      ...readFile(item, '', `items[${at}].`),
      type: item.messageType ?? 'image',
      text: item.message ?? '',
    }),
  )
  const images = items.filter(({ type }) => type === 'image').length
  const album = { type: 'album', images, videos: items.length - images, quotedId: body.quotedId || undefined } as const
  return [album, ...items].map((draft) => ({ to, request: { draft, ...UNTYPED, priority: body.priority }, schedule }))
}
