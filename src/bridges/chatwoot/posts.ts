import { createWriteStream, openAsBlob } from 'node:fs'
import type { Readable } from 'node:stream'
import { pipeline } from 'node:stream/promises'
import { FormData } from 'undici'
import type { MessageStatus } from '../../platform/db/schema.js'
import type { Store } from '../../platform/db/store.js'
import type { HttpClient } from '../../platform/net/http-client.js'
import { readChat } from '../../records/archive/chats.js'
import { type MessageRow, messagesById } from '../../records/archive/rows.js'
import type { MessageView, MessageViews } from '../../records/archive/view.js'
import type { Identities } from '../../records/contacts/identities.js'
import type { MediaLibrary } from '../../records/media/library.js'
import { MB, saveLimited, type Workspace } from '../../records/media/scratch.js'
import { type ChatwootApi, Declined, MESSAGE_TYPES, type Message, unlessMissing } from './api.js'
import type { Conversations } from './conversations.js'
import type { PostJob } from './jobs.js'
import type { Links, MessageLink } from './links.js'
import { noteOf, wordsOf } from './wording.js'

/** Chatwoot's own default. */
const MAX_FILE_BYTES = 40 * MB

/** A reply with several files shows the first of these that any of them has. */
const WORST_FIRST: MessageStatus[] = ['failed', 'queued', 'sent', 'delivered', 'read', 'played']

/** Every refusal of a message is a 422, also the one for too many in a minute, which passes. */
const isForGood = (error: unknown): boolean =>
  error instanceof Declined && [413, 422].includes(error.status) && !/too many messages/i.test(error.words)

interface Attachment {
  blob: Blob
  name: string
}

interface PostsNeeds {
  instanceId: string
  store: Store
  identities: Identities
  views: MessageViews
  media: MediaLibrary
  http: HttpClient
  links: Links
  conversations: Conversations
}

/** Shows an instance's messages in Chatwoot, each once, with their ticks. */
export class Posts {
  constructor(private readonly needs: PostsNeeds) {}

  async post(api: ChatwootApi, chat: string, job: PostJob): Promise<void> {
    const { instanceId, store, links, conversations } = this.needs
    const found = await this.#find(chat, job.messageId)
    const row = found.find(({ direction }) => direction === job.direction) ?? found[0]
    if (!row) return
    // The real message follows its placeholder under the same id.
    const source_id = row.id + (job.only === 'file' ? ':file' : row.type === 'placeholder' ? ':placeholder' : '')
    const linked = await links.ofMessage(store.db, row.seq)
    // Someone has fetched the file of an old message, which Chatwoot was never shown.
    if (job.only === 'file' && !linked.length) return
    const earlier = linked.find((link) => [source_id, ''].includes(link.source_id))
    if (earlier?.id || (earlier && (await this.#turnsUp(api, earlier)))) return

    const contact = await readChat(store.db, instanceId, row.chat)
    const conversation = await conversations.of(api, row.chat, contact?.saved_name ?? contact?.name ?? null)
    const link = { message_seq: row.seq, source_id, conversation_id: conversation.id, after_id: conversation.read_to }
    await store.write((tx) => links.keepMessage(tx, { ...link, id: null }))
    const posted = await this.#create(api, row, link, job).catch(unlessMissing)
    if (!posted) {
      await store.write((tx) => links.change(tx, conversation.id, { retired: 1 }))
      throw new Error('the conversation has been deleted in Chatwoot')
    }
    await store.write(async (tx) => {
      await links.keepMessage(tx, { ...link, id: posted.id })
      // Chatwoot reopens a conversation when the customer writes.
      if (posted.message_type === MESSAGE_TYPES.incoming) await links.change(tx, conversation.id, { resolved: 0 })
    })
  }

  async tick(api: ChatwootApi, chat: string, messageId: string): Promise<void> {
    const { store, links } = this.needs
    const row = (await this.#find(chat, messageId)).find(({ direction }) => direction === 'outbound')
    const [link] = row && row.target_id === null ? await links.ofMessage(store.db, row.seq) : []
    if (!link?.id) return
    const parts = await links.messagesFor(store.db, link.id)
    const [worst] = parts.sort((a, b) => WORST_FIRST.indexOf(a.status) - WORST_FIRST.indexOf(b.status))
    if (!worst || worst.status === 'queued') return
    const why = worst.error ? JSON.parse(worst.error).message : undefined
    await api.setStatus(link.conversation_id, link.id, worst.status === 'played' ? 'read' : worst.status, why)
  }

  async #find(chat: string, id: string): Promise<MessageRow[]> {
    const { instanceId, store, identities } = this.needs
    const jids = await identities.aliases(store.db, chat)
    return (await messagesById(store.db, instanceId, id)).filter((row) => jids.includes(row.chat))
  }

  /** Chatwoot does not drop a repeat, so a post whose answer never came is looked for. */
  async #turnsUp(api: ChatwootApi, link: MessageLink): Promise<boolean> {
    const since = await api.messagesAfter(link.conversation_id, link.after_id).catch(unlessMissing)
    const posted = since?.find(({ source_id }) => source_id === link.source_id)
    if (posted) await this.needs.store.write((tx) => this.needs.links.keepMessage(tx, { ...link, id: posted.id }))
    return Boolean(posted)
  }

  async #create(
    api: ChatwootApi,
    row: MessageRow,
    { source_id, conversation_id }: Pick<MessageLink, 'source_id' | 'conversation_id'>,
    { only, past }: PostJob,
  ): Promise<Message> {
    const { store, views, media } = this.needs
    const stored = await views.fresh(store.db, row)
    const view = only === 'file' ? { ...stored, text: '' } : stored
    const note = noteOf(view)
    const message_type = view.direction === 'inbound' && !note ? 'incoming' : 'outgoing'
    const in_reply_to = await this.#chatwootId(
      row.chat,
      only === 'file' ? row.id : (row.target_id ?? view.details.quotedId),
    )
    const fields = { source_id, message_type, private: Boolean(note) }
    const send = (content: string, file?: Attachment): Promise<Message> => {
      const path = `/conversations/${conversation_id}/messages`
      if (!file) return api.call('POST', path, { ...fields, content, content_attributes: { in_reply_to } })
      const form = new FormData()
      const texts = { source_id, message_type, content, content_attributes: JSON.stringify({ in_reply_to }) }
      for (const [name, value] of Object.entries(texts)) form.append(name, value)
      form.append('attachments[]', file.blob, file.name)
      return api.call('POST', path, form)
    }
    const workspace = view.mediaType && only !== 'text' ? await media.workspace() : undefined
    try {
      const file = workspace && (await this.#fileOf(view, workspace))
      const plain =
        note ?? [wordsOf(view, { hasFile: false, past }), workspace && view.mediaUrl].filter(Boolean).join('\n')
      const fallBack = (error: unknown, content: string) => (isForGood(error) ? send(content) : Promise.reject(error))
      const sending = file
        ? send(wordsOf(view, { hasFile: true, past }), file).catch((error: unknown) => fallBack(error, plain))
        : send(plain)
      return await sending.catch((error: unknown) => fallBack(error, `[Chatwoot refused WhatsApp message ${row.id}]`))
    } finally {
      await workspace?.dispose()
    }
  }

  async #chatwootId(chat: string, messageId: string | undefined): Promise<number | undefined> {
    const [row] = messageId ? await this.#find(chat, messageId) : []
    return (row && (await this.needs.links.ofMessage(this.needs.store.db, row.seq))[0]?.id) ?? undefined
  }

  /** Undefined when there is none to be had, and the agent gets a link at most. */
  async #fileOf({ mediaUrl, mimeType, fileName }: MessageView, workspace: Workspace): Promise<Attachment | undefined> {
    if (!mediaUrl) return undefined
    const { media, http } = this.needs
    const url = new URL(mediaUrl)
    const path = workspace.path('file')
    const own = await media.follow(url)
    let type = own?.file?.mimeType ?? mimeType ?? undefined
    if (own) {
      const body: Readable | undefined = own.file && own.file.size <= MAX_FILE_BYTES ? await own.file.read() : undefined
      if (!body) return undefined
      await pipeline(body, createWriteStream(path))
    } else {
      // The address that a client sent it from, which need not last.
      const fetching = http.download(mediaUrl, 'mediaUrl').then(({ body, contentType }) => {
        type ??= contentType
        return saveLimited(
          body.on('error', () => {}),
          path,
          MAX_FILE_BYTES,
          () => new Error('too large'),
        )
      })
      if (!(await fetching.catch(() => 0))) return undefined
    }
    return { blob: await openAsBlob(path, { type }), name: fileName ?? (url.pathname.split('/').at(-1) || 'file') }
  }
}
