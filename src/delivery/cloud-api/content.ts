import { type MessageView, summarize } from '../../records/archive/view.js'
import type { ContactCard, Referral } from '../../whatsapp/types.js'
import { errorsOf } from './errors.js'
import { templatePayloadOf } from './ids.js'

const unsupported = (message: MessageView) => ({
  type: 'unsupported',
  errors: errorsOf('unsupported_message', `The Cloud API has no shape for this ${message.type}: ${summarize(message)}`),
})

function contactOf({ displayName, vcard }: ContactCard) {
  const lines = (name: string) => [...vcard.matchAll(new RegExp(`^(?:\\w+\\.)?${name}(;[^:\\n]*)?:(.*)$`, 'gim'))]
  return {
    name: { formatted_name: displayName },
    phones: lines('TEL').map(([, about = '', phone]) => ({ phone, wa_id: /waid=(\d+)/i.exec(about)?.[1] })),
    emails: lines('EMAIL').map(([, , email]) => ({ email })),
  }
}

function fileOf(message: MessageView, sha256: string | undefined) {
  const { type, mediaId, mimeType, text, fileName, details } = message
  if (!mediaId) return unsupported(message)
  const file = {
    id: mediaId,
    mime_type: mimeType ?? undefined,
    sha256,
    caption: text || undefined,
    filename: fileName ?? undefined,
    voice: type === 'audio' ? Boolean(details.voiceNote) : undefined,
    animated: type === 'sticker' ? Boolean(details.animated) : undefined,
  }
  return { type, [type]: file }
}

function tapOf({ type, text, details }: MessageView) {
  const id = details.choiceId ?? ''
  const payload = templatePayloadOf(id)
  if (payload !== undefined) return { type: 'button', button: { payload, text } }
  return { type: 'interactive', interactive: { type, [type]: { id, title: text } } }
}

/** A message's `type`, and the field of that name. `sha256` is that of its file. */
export function contentOf(message: MessageView, sha256?: string): object {
  const { type, text, details } = message
  if (message.mediaType) return fileOf(message, sha256)
  if (type === 'text') return { type, text: { body: text } }
  if (type === 'reaction') return { type, reaction: { message_id: details.targetId, emoji: text } }
  if (type === 'button_reply' || type === 'list_reply') return tapOf(message)
  if (type === 'contact' && details.contacts) return { type: 'contacts', contacts: details.contacts.map(contactOf) }
  if (type !== 'location' || !details.location) return unsupported(message)
  const { latitude, longitude, name, address, url } = details.location
  return { type, location: { latitude, longitude, name, address, url } }
}

export const referralOf = (referral: Referral) => ({
  source_url: referral.sourceUrl,
  source_id: referral.sourceId,
  source_type: referral.sourceType,
  headline: referral.title,
  body: referral.body,
  media_type: referral.mediaType,
  thumbnail_url: referral.thumbnailUrl,
  ctwa_clid: referral.ctwaClid,
})
