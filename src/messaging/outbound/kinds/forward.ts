import { badRequest } from '../../../platform/base/errors.js'
import type { MessageRow } from '../../../records/archive/rows.js'
import type { Content, MessageType } from '../../../whatsapp/types.js'
import type { Kind } from './kind.js'
import { copyOf, detailsOf, requireStored } from './stored.js'

const FORWARDABLE: MessageType[] = [
  'text',
  'image',
  'video',
  'audio',
  'document',
  'sticker',
  'location',
  'contact',
  'product',
]

export interface ForwardDraft {
  type: 'forward'
  sourceChat: string
  sourceId: string
  shown: Content
}

export function draftForward(row: MessageRow): ForwardDraft {
  const { viewOnce, live, quotedId, quotedText, mentions, albumId, story, ...kept } = detailsOf(row)
  const type = FORWARDABLE.find((each) => each === row.type)
  if (!type || viewOnce || live) {
    const what = viewOnce ? 'a view-once message' : `of type ${live ? 'live location' : row.type}`
    throw badRequest('not_forwardable', `Message ${row.id} is ${what}, which cannot be forwarded`)
  }
  const details = { ...kept, forwarded: kept.forwarded || row.direction === 'inbound' || undefined }
  return { type: 'forward', sourceChat: row.chat, sourceId: row.id, shown: { type, text: row.text, details } }
}

export const forward: Kind<ForwardDraft> = {
  show: ({ shown }) => shown,
  async make({ sourceChat, sourceId, shown }, scene) {
    const source = { ...scene, chat: await scene.identities.known(scene.db, sourceChat) }
    const row = await requireStored(source, sourceId)
    const { raw } = await copyOf(source, row)
    if (!raw && row.type !== 'text') {
      throw badRequest(
        'not_forwardable',
        `The archive describes message ${row.id}, but does not hold the message itself`,
      )
    }
    return { type: 'forward', copy: { raw, text: shown.text }, fromMe: row.direction === 'outbound' }
  },
}
