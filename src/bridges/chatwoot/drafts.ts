import { unescape as unescapeName } from 'node:querystring'
import { type Draft, readDraft } from '../../messaging/outbound/draft.js'
import type { SendBody, SendType } from '../../messaging/outbound/send-body.js'
import type { Message } from './api.js'
import { fromMarkdown } from './markdown.js'

const KINDS: Record<string, SendType> = { image: 'image', video: 'video', audio: 'audio' }

/** An agent's reply as WhatsApp messages: one for each file, the first of which carries the text if it can. */
export async function draftsOf({ content, attachments = [] }: Message, quotedId?: string): Promise<Draft[]> {
  const message = await fromMarkdown(content ?? '')
  const bodies = attachments.flatMap(({ file_type, data_url: mediaUrl }): SendBody[] => {
    if (!mediaUrl) return []
    const fileName = unescapeName(mediaUrl.split('?')[0]?.split('/').at(-1) ?? '')
    return [{ messageType: KINDS[file_type] ?? 'document', mediaUrl, fileName }]
  })
  if (message && (!bodies[0] || bodies[0].messageType === 'audio')) bodies.unshift({ messageType: 'text' })
  return bodies.map((body, at) => readDraft(at ? body : { ...body, message, quotedId }))
}
