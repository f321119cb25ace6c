import type { SendBody } from '../../messaging/outbound/send-body.js'
import { required } from '../../platform/base/errors.js'
import type { Schemas } from '../binding.js'

export type FileKind = 'image' | 'video' | 'audio' | 'document' | 'sticker'

/** A message in our terms. Its file may still be named by the id of an upload. */
export type Part = SendBody & { mediaId?: string }

export const isFileKind = (type: string): type is FileKind =>
  ['image', 'video', 'audio', 'document', 'sticker'].includes(type)

export function filePart(messageType: FileKind, given: Schemas['CloudFile'] | undefined, field: string): Part {
  const { id, link, caption, filename, voice = false } = required(given, field)
  required(id ?? link, `${field}.id or ${field}.link`)
  return { messageType, mediaId: id, mediaUrl: link, message: caption, fileName: filename, ptt: voice }
}

export function locationPart(given: Schemas['CloudLocation'] | undefined, field: string): Part {
  const { latitude, longitude, name, address } = required(given, field)
  return { messageType: 'location', latitude, longitude, locationName: name, locationAddress: address }
}

/** Our buttons have no room for a picture, so a header that is no text goes ahead as a message of its own. */
export const behind = (header: Part | undefined, main: Part): Part[] => (header ? [header, main] : [main])
