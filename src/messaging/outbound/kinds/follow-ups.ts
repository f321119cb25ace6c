import { chatKind } from '../../../platform/base/address.js'
import { badRequest, forbidden, Refusal } from '../../../platform/base/errors.js'
import { DAY, MINUTE } from '../../../platform/base/time.js'
import { isAdmin } from '../../../records/archive/groups.js'
import type { MessageRow } from '../../../records/archive/rows.js'
import type { MediaKind } from '../../../whatsapp/types.js'
import type { InChat, Kind } from './kind.js'
import { detailsOf, findStored, liveGroup, requireStored, targetOf } from './stored.js'

// Phones ignore an edit or deletion that comes later, and the archive would then show what they do not.
const EDIT_WINDOW_MS = 15 * MINUTE
const DELETE_WINDOW_MS = 2 * DAY
const CAPTIONED: MediaKind[] = ['image', 'video', 'document']

export interface ReactionDraft {
  type: 'reaction'
  text: string
  targetId: string
  fromMe?: boolean
}

export const reaction: Kind<ReactionDraft> = {
  wordless: true,
  show: ({ text, targetId }) => ({ type: 'reaction', text, details: { targetId } }),
  async make({ text, targetId: id, fromMe = false }, scene) {
    const known = await findStored(scene, id)
    if (known) return { type: 'reaction', text, target: await targetOf(scene, known) }
    if (!fromMe && chatKind(scene.chat) === 'group') {
      throw badRequest(
        'unknown_message',
        `messageId ${id} is not a stored message of this group, so its author is unknown`,
      )
    }
    return { type: 'reaction', text, target: { id, fromMe, sender: fromMe ? scene.identities.own : scene.chat } }
  },
}

function assertRecent(row: MessageRow, windowMs: number, rule: string): void {
  if (row.status !== 'queued' && Date.now() - row.at > windowMs) throw new Refusal(409, 'too_late', rule)
}

export interface EditDraft {
  type: 'edit'
  text: string
  targetId: string
}

export const edit: Kind<EditDraft> = {
  vet(_draft, row) {
    if (row.direction !== 'outbound') throw forbidden('not_author', "Only the account's own messages can be edited")
    const { viewOnce, videoNote, forwarded } = detailsOf(row)
    if (!['text', ...CAPTIONED].includes(row.type) || viewOnce || videoNote || forwarded) {
      throw badRequest('not_editable', `Message ${row.id} has no text or caption that can be edited`)
    }
    assertRecent(row, EDIT_WINDOW_MS, 'A message can be edited for 15 minutes after it was sent')
  },
  show: ({ text, targetId }) => ({ type: 'edit', text, details: { targetId } }),
  async make({ text, targetId }, scene) {
    const row = await requireStored(scene, targetId)
    const captionOf = CAPTIONED.find((kind) => kind === row.type)
    return { type: 'edit', text, captionOf, target: await targetOf(scene, row) }
  },
}

async function administers(where: InChat): Promise<boolean> {
  const { instanceId, db, identities, chat } = where
  const member = (await liveGroup(where))?.members.find(({ jid }) => jid === identities.own)
  return member ? member.role !== 'member' : isAdmin(db, instanceId, chat, identities.own)
}

export interface DeleteDraft {
  type: 'delete'
  targetId: string
}

export const deletion: Kind<DeleteDraft> = {
  async vet(_draft, row, where) {
    if (row.direction !== 'outbound' && !(await administers(where))) {
      throw forbidden(
        'not_author',
        "Another's message can be deleted for everyone only where the account is a group admin",
      )
    }
    assertRecent(row, DELETE_WINDOW_MS, 'A message can be deleted for everyone for 2 days after it was sent')
  },
  show: ({ targetId }) => ({ type: 'delete', text: '', details: { targetId } }),
  make: async ({ targetId }, scene) => ({
    type: 'delete',
    target: await targetOf(scene, await requireStored(scene, targetId)),
  }),
}

export interface PinDraft {
  type: 'pin'
  targetId: string
  on: boolean
  seconds: number
}

export const pin: Kind<PinDraft> = {
  show: ({ targetId, on, seconds }) => ({
    type: 'pin',
    text: '',
    details: { targetId, on, seconds: on ? seconds : undefined },
  }),
  make: async (draft, scene) => ({
    ...draft,
    target: await targetOf(scene, await requireStored(scene, draft.targetId)),
  }),
}

export interface KeepDraft {
  type: 'keep'
  targetId: string
  on: boolean
}

export const keep: Kind<KeepDraft> = {
  show: ({ targetId, on }) => ({ type: 'keep', text: '', details: { targetId, on } }),
  make: async (draft, scene) => ({
    ...draft,
    target: await targetOf(scene, await requireStored(scene, draft.targetId)),
  }),
}
