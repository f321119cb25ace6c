import { phoneJid, phoneOf } from '../../platform/base/address.js'
import { messageOf, Refusal } from '../../platform/base/errors.js'
import type { Owner } from '../../platform/base/owner.js'
import type { Store } from '../../platform/db/store.js'
import { hotChat } from '../../records/archive/chats.js'
import type { Identities } from '../../records/contacts/identities.js'
import type { MediaLibrary } from '../../records/media/library.js'
import type { SessionSource } from '../../whatsapp/session-source.js'
import type { MessageDetails, Outgoing, OutgoingContext } from '../../whatsapp/types.js'
import { type Draft, kindOf } from './kinds/index.js'
import type { InChat, Scene } from './kinds/kind.js'
import type { Menu } from './kinds/menus.js'
import { copyOf, findStored, liveGroup, requireStored, targetOf } from './kinds/stored.js'
import { isMenu, numberedText } from './numbered-menu.js'

export interface Rendered {
  /** The chat in the form that the contact last wrote from. The relay chooses the form on the wire. */
  to: string
  raw: Buffer
  /** What the archive can show of it now, and could not from the draft. */
  noted?: MessageDetails
  /** Set when a menu went as numbered text. */
  numbered?: Menu
}

/** Refuses a draft that quotes or is about a message which does not allow it. */
export async function vetReferences(where: InChat, draft: Draft, options?: { queued: boolean }): Promise<void> {
  if (draft.quotedId) await requireStored(where, draft.quotedId, options)
  // A reaction may be to a message from before the archive began.
  if ('targetId' in draft && draft.type !== 'reaction') {
    const target = await requireStored(where, draft.targetId, options)
    await kindOf(draft.type).vet?.(draft, target, where)
  }
  if (draft.albumId && (await findStored(where, draft.albumId))?.status === 'failed') {
    throw new Refusal(409, 'album_not_sent', 'The album that it belongs to was not sent')
  }
  if (draft.besideId && (await findStored(where, draft.besideId))?.status === 'failed') {
    throw new Refusal(409, 'not_sent', `Message ${draft.besideId}, which this text was given with, was not sent`)
  }
}

async function quoteOf(scene: Scene, id: string): Promise<OutgoingContext['quoted']> {
  const row = await requireStored(scene, id)
  scene.note({ quotedText: row.text || `[${row.type}]` })
  return { ...(await targetOf(scene, row)), ...(await copyOf(scene, row)) }
}

/** A phone shows a mention only if the list and the `@number` in the text both name the account. */
async function withKnownMentions(draft: Draft, spellingOf: Scene['spellingOf']): Promise<Draft> {
  let result = draft
  for (const jid of draft.mentions ?? []) {
    const typed = phoneOf(jid)
    const known = typed && (await spellingOf(typed))
    if (!known || known === typed) continue
    result = { ...result, mentions: result.mentions?.map((each) => (each === jid ? phoneJid(known) : each)) }
    if ('text' in result && result.text) result.text = result.text.replace(new RegExp(`@${typed}\\b`, 'g'), `@${known}`)
  }
  return result
}

interface RendererNeeds {
  owner: Owner
  store: Store
  link: SessionSource
  identities: Identities
  media: MediaLibrary
  spellingOf: Scene['spellingOf']
  interactiveMode: () => 'native' | 'text'
}

/** Turns drafts into WhatsApp messages. */
export class Renderer {
  constructor(private readonly needs: RendererNeeds) {}

  /** Makes the WhatsApp message for a draft, fetching and uploading its files. */
  async render(chat: string, asked: Draft): Promise<Rendered> {
    const draft = await withKnownMentions(asked, this.needs.spellingOf)
    const { owner, store, media, interactiveMode } = this.needs
    const known = await hotChat(store, owner.instanceId, chat)
    const to = known?.address ?? chat
    const disposals: (() => Promise<void>)[] = []
    let noted: MessageDetails | undefined
    const scene: Scene = {
      ...this.inChat(chat),
      to,
      spellingOf: this.needs.spellingOf,
      previewLink: (text) => media.previewLink(text),
      async fetch(request) {
        const { file, dispose } = await media.prepare(request, owner.tenantId)
        disposals.push(dispose)
        return file
      },
      note(details) {
        noted = { ...noted, ...details }
      },
    }
    if (draft !== asked) scene.note({ mentions: draft.mentions })
    await vetReferences(scene, draft)
    const context: OutgoingContext = {
      quoted: draft.quotedId ? await quoteOf(scene, draft.quotedId) : undefined,
      mentions: draft.mentions,
      albumId: draft.albumId,
      disappearingSeconds: (await liveGroup(scene))?.disappearingSeconds ?? known?.disappearing_seconds,
    }
    const numbered = isMenu(draft) && interactiveMode() === 'text' ? draft : undefined
    try {
      const outgoing: Outgoing = numbered
        ? { type: 'text', text: numberedText(numbered) }
        : await kindOf(draft.type).make(draft, scene)
      const raw = await this.#compose({ ...outgoing, context }, to, disposals.length > 0)
      return { to, raw, noted, numbered }
    } finally {
      await Promise.all(disposals.map((dispose) => dispose()))
    }
  }

  inChat(chat: string): InChat {
    const { owner, store, link, identities } = this.needs
    return { instanceId: owner.instanceId, db: store.db, identities, link, chat }
  }

  async #compose(outgoing: Outgoing, to: string, hasFiles: boolean): Promise<Buffer> {
    try {
      return await this.needs.link.requireSession().compose(outgoing, to)
    } catch (error) {
      if (error instanceof Refusal || !hasFiles) throw error
      const problem = `The file could not be uploaded to WhatsApp: ${messageOf(error)}`
      throw new Refusal(503, 'whatsapp_unavailable', problem, 'Nothing was sent. Try again.')
    }
  }
}
