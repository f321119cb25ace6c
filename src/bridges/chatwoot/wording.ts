import { type MessageView, summarize } from '../../records/archive/view.js'

function detailsOf({ details }: MessageView): string[] {
  const { location, contacts = [], choices = [], poll } = details
  return [
    ...(location ? [`https://www.openstreetmap.org/?mlat=${location.latitude}&mlon=${location.longitude}`] : []),
    ...contacts.flatMap(({ phoneNumber }) => (phoneNumber ? `+${phoneNumber}` : [])),
    ...[...choices.map(({ text }) => text), ...(poll?.options ?? [])].map((option) => `- ${option}`),
  ]
}

/** Chatwoot cannot change a message or react to one, so these become private notes. */
export function noteOf({ type, text, direction }: MessageView): string | undefined {
  const who = direction === 'inbound' ? 'The customer' : 'This number'
  if (type === 'reaction') return text ? `${who} reacted with ${text}` : `${who} took a reaction back.`
  if (type === 'edit') return `${who} changed a message to: ${text}`
  return type === 'delete' ? `${who} deleted a message.` : undefined
}

/** A message as an agent reads it. */
export function wordsOf(message: MessageView, { hasFile, past }: { hasFile: boolean; past?: boolean }): string {
  const time = past ? `[${message.timestamp.slice(0, 16).replace('T', ' ')} UTC]` : ''
  const lacking = message.mediaType && !hasFile && message.text ? `[${message.mediaType}]` : ''
  const text = [time, lacking, hasFile ? message.text : summarize(message)].filter(Boolean).join(' ')
  return [text, ...detailsOf(message)].join('\n')
}
