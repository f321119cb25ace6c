import { type Api, type Schemas, take } from '../../shared/api'
import { afterSent } from '../../shared/composer'
import { Problem } from '../../shared/problem'
import { type DraftFile, type DraftOf, randomId, readFile } from './drafts'

type Body = Schemas['SendMessageBody']

/** Drafts that are on their way, which outlasts a switch to another chat and back. */
const sending = new Set<string>()

export function kindOf({ type }: DraftFile): 'image' | 'video' | 'audio' | 'document' {
  if (/^image\/(?:jpeg|png|webp)$/.test(type)) return 'image'
  if (type === 'video/mp4') return 'video'
  return type.startsWith('audio/') ? 'audio' : 'document'
}

/** A refusal by the rules comes with status 200. */
export function assertAccepted({ result: { status, reason } }: { result: Schemas['SendResult'] }): void {
  if (status !== 'sent' && status !== 'queued') throw new Problem(reason ?? 'The message was not accepted')
}

async function upload(api: Api, instanceId: string, attached: DraftFile): Promise<string> {
  const file = await readFile(attached)
  if (!file) throw new Problem(`The browser no longer has ${attached.name}`, 'Remove it, and attach it again.')
  const form = new FormData()
  form.append('instanceId', instanceId)
  form.append('file', file)
  return (await take(api.POST('/api/upload', { body: { file: file.name }, bodySerializer: () => form }))).url
}

/**
 * Queues one message for each file, with the text and the quote on the first.
 * Each part leaves the draft once it is accepted, so after a failure the draft holds just what has not gone.
 */
export async function sendDraft(api: Api, instanceId: string, to: string, draft: DraftOf): Promise<void> {
  async function mediaOf(file: DraftFile): Promise<Body> {
    const url = file.url ?? (await upload(api, instanceId, file))
    draft.change({ files: draft.now.files.map((each) => (each.id === file.id ? { ...each, url } : each)) })
    const messageType = kindOf(file)
    const ptt = messageType === 'audio' ? Boolean(file.voiceNote) : undefined
    return { messageType, mediaUrl: url, fileName: file.name, ptt }
  }

  async function post(body: Body): Promise<void> {
    const { attempt } = draft.now
    const key = attempt?.body === JSON.stringify(body) ? attempt.key : randomId()
    draft.change({ attempt: { body: JSON.stringify(body), key } })
    const params = { path: { instanceId }, header: { 'Idempotency-Key': key } }
    const answer = await take(api.POST('/api/instances/{instanceId}/send', { params, body }))
    draft.change({ attempt: undefined })
    assertAccepted(answer)
  }

  if (sending.has(draft.name)) return
  sending.add(draft.name)
  try {
    let { text, quote, files } = draft.now
    for (const file of files.length ? files : [undefined]) {
      // A file can be removed while it waits, and while it is being uploaded.
      const removed = (): boolean => Boolean(file) && !draft.now.files.some(({ id }) => id === file?.id)
      const media = file && !removed() && (await mediaOf(file))
      if (removed()) continue
      await post({ to, message: text.trim() || undefined, quotedId: quote?.id, queue: true, ...media })
      const now = draft.now
      draft.change({ text: afterSent(now.text, text), quote: now.quote?.id === quote?.id ? undefined : now.quote })
      if (file) draft.detach(file.id)
      text = ''
      quote = undefined
    }
  } finally {
    sending.delete(draft.name)
  }
}
