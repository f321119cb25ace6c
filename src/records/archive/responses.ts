import { shown } from '../../platform/base/address.js'
import { DAY, iso, SECOND } from '../../platform/base/time.js'
import { prepared } from '../../platform/db/prepared.js'
import type { Db } from '../../platform/db/store.js'
import type { EventAnswer, MessageDetails } from '../../whatsapp/types.js'
import type { MessageRow } from './rows.js'
import { messagesOf } from './rows.js'

interface Given {
  from: string
  timestamp: string
}

/** What people have made of a message. Only each one's latest word counts. */
export interface Responses {
  reactions: (Given & { emoji: string })[]
  votes?: (Given & { options: string[] })[]
  answers?: (Given & { answer: EventAnswer })[]
  pinnedUntil?: string
  kept?: boolean
}

const USUAL_PIN_MS = 7 * DAY

const selectAbout = prepared((db, { instanceId, id }: { instanceId: string; id: string }) =>
  messagesOf(db, instanceId).where('target_id', '=', id),
)

/** What refers to these ids, in any chat, oldest first. One that the gateway sends counts once it has gone. */
export async function annotationsOf(db: Db, instanceId: string, ids: string[]): Promise<MessageRow[]> {
  const [id] = ids
  if (id === undefined) return []
  const rows =
    ids.length === 1
      ? (await selectAbout(db, { instanceId, id })).rows
      : await messagesOf(db, instanceId).where('target_id', 'in', ids).execute()
  return rows
    .filter(({ status }) => status !== 'queued' && status !== 'failed')
    .sort((a, b) => a.at - b.at || a.seq - b.seq)
}

export function responsesOf(target: MessageRow, annotations: MessageRow[]): Responses {
  const responses: Responses = { reactions: [] }
  if (target.type === 'poll') responses.votes = []
  if (target.type === 'event') responses.answers = []
  if (target.deleted_at) return responses
  const latest = new Map<string, MessageRow>()
  for (const row of annotations) {
    if (row.waiting || row.chat !== target.chat || row.target_id !== target.id) continue
    latest.set(row.type === 'pin' || row.type === 'keep' ? row.type : `${row.type} ${row.sender}`, row)
  }
  for (const { type, sender, text, details, at } of latest.values()) {
    const { votes, answer, on, seconds }: MessageDetails = JSON.parse(details)
    const given = { from: shown(sender), timestamp: iso(at) }
    const pinEnd = at + (seconds ? seconds * SECOND : USUAL_PIN_MS)
    if (type === 'reaction' && text) responses.reactions.push({ ...given, emoji: text })
    if (type === 'vote' && votes?.length) responses.votes?.push({ ...given, options: votes })
    if (type === 'event_answer' && answer) responses.answers?.push({ ...given, answer })
    if (type === 'pin' && on !== false && pinEnd > Date.now()) responses.pinnedUntil = iso(pinEnd)
    if (type === 'keep' && on !== false) responses.kept = true
  }
  return responses
}
