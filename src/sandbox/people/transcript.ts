import type { proto } from '@whiskeysockets/baileys'
import { SandboxError } from '../errors.js'
import type { Phone } from './phone.js'

const PROGRESS = ['delivered', 'read', 'played'] as const

export type Progress = (typeof PROGRESS)[number]

/** A message in a chat, whichever way it went. */
export interface ChatMessage {
  id: string
  /** The author's number. */
  from: string
  /** A linked client sent it, someone typed it on a phone, or it was put there as older history. */
  source: 'client' | 'phone' | 'history'
  message: proto.IMessage
  at: number
  /** How far it has got with each reader, by number. */
  receipts: Record<string, Progress>
}

/** What has been said in every chat. A chat is named from one side: by the other's number, or by a group's JID. */
export class Transcripts {
  readonly #recording: boolean
  readonly #chats = new Map<string, ChatMessage[]>()
  readonly #byName = new Map<string, ChatMessage>()

  constructor(recording: boolean) {
    this.#recording = recording
  }

  /** Files a message once, however many phones report it. */
  add(viewer: Phone, chat: string, said: Omit<ChatMessage, 'receipts'>): void {
    if (!this.#recording && said.source !== 'history') return
    const name = `${said.from}/${said.id}`
    if (this.#byName.has(name)) return
    const entry = { ...said, receipts: {} }
    this.#byName.set(name, entry)
    const messages = this.#chats.get(chatName(viewer, chat)) ?? []
    this.#chats.set(chatName(viewer, chat), messages)
    messages.splice(messages.findLastIndex(({ at }) => at <= entry.at) + 1, 0, entry)
  }

  /** Oldest first. */
  messages(viewer: Phone, chat: string): ChatMessage[] {
    return [...(this.#chats.get(chatName(viewer, chat)) ?? [])]
  }

  find(viewer: Phone, chat: string, id: string): ChatMessage {
    const found = this.#chats.get(chatName(viewer, chat))?.findLast((entry) => entry.id === id)
    if (found) return found
    const reason = this.#recording ? '' : ': this sandbox records none'
    throw new SandboxError('unknown_message', `${viewer.number} has no message ${id} in its chat with ${chat}${reason}`)
  }

  /** The numbers with which a phone has a direct chat. */
  correspondents({ number }: Phone): string[] {
    return [...this.#chats.keys()].flatMap((name) => {
      const [first, second] = name.split('/')
      if (!first || !second) return []
      return first === number ? [second] : second === number ? [first] : []
    })
  }

  noteReceipt(author: Phone, id: string, reader: Phone, progress: Progress): void {
    const receipts = this.#byName.get(`${author.number}/${id}`)?.receipts
    if (!receipts) return
    const known = receipts[reader.number]
    if (!known || PROGRESS.indexOf(known) < PROGRESS.indexOf(progress)) receipts[reader.number] = progress
  }
}

function chatName({ number }: Phone, chat: string): string {
  if (chat.includes('@')) return chat
  return number < chat ? `${number}/${chat}` : `${chat}/${number}`
}
