import { proto } from '@whiskeysockets/baileys'
import type { Content, PartRole } from '../types.js'
import { given, withDetails } from './readers.js'

// A phone sends some acts as several messages: a photo and then its HD copy, or an event and then its cover.

const { AssociationType } = proto.MessageAssociation
const { PairedMediaType } = proto.ContextInfo

const BY_ASSOCIATION: Partial<Record<number, PartRole>> = {
  [AssociationType.HD_IMAGE_DUAL_UPLOAD]: 'hd',
  [AssociationType.HD_VIDEO_DUAL_UPLOAD]: 'hd',
  [AssociationType.HEVC_VIDEO_DUAL_UPLOAD]: 'hevc',
  [AssociationType.MOTION_PHOTO]: 'motion',
  [AssociationType.EVENT_COVER_IMAGE]: 'event_cover',
  [AssociationType.MEDIA_POLL]: 'poll_option',
  [AssociationType.STICKER_ANNOTATION]: 'other',
}

export const BY_PAIRING: Partial<Record<number, PartRole>> = {
  [PairedMediaType.HD_IMAGE_CHILD]: 'hd',
  [PairedMediaType.HD_VIDEO_CHILD]: 'hd',
  [PairedMediaType.HEVC_VIDEO_CHILD]: 'hevc',
  [PairedMediaType.MOTION_PHOTO_CHILD]: 'motion',
}

export const asPart = (content: Content, part: PartRole): Content => ({
  ...withDetails(content, { part }),
  type: 'part',
})

/** Adds what rides beside the content in `messageContextInfo`, which may be inside a wrapper or outside it. */
export function withRider(content: Content, message: proto.IMessage): Content {
  const { messageContextInfo: rider, associatedChildMessage: child } = message
  if (content.type === 'pin') {
    return withDetails(content, { seconds: given(rider?.messageAddOnDurationInSecs) ?? content.details.seconds })
  }
  const association = rider?.messageAssociation ?? child?.message?.messageContextInfo?.messageAssociation
  const parentId = association?.parentMessageKey?.id
  // An edit or a deletion of a part stays what it is.
  if (!parentId || content.details.targetId) return content
  const type = association.associationType ?? AssociationType.UNKNOWN
  if (type === AssociationType.MEDIA_ALBUM) return withDetails(content, { albumId: parentId })
  const role = BY_ASSOCIATION[type] ?? content.details.part ?? (child ? 'other' : undefined)
  return role ? withDetails(asPart(content, role), { targetId: parentId }) : content
}
