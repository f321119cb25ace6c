import { readFile } from 'node:fs/promises'
import type { WASocket } from '@whiskeysockets/baileys'
import { chatKind } from '../platform/base/address.js'
import { SECOND, within } from '../platform/base/time.js'
import type { ChangeAppState } from './actions/app-state.js'
import { userJid } from './jid.js'
import type { MessageRef, NewChatQuota } from './types.js'

export function readQuota(info: { total_quota?: number; used_quota?: number; capping_status?: string }): NewChatQuota {
  return {
    total: Number(info.total_quota ?? 0),
    used: Number(info.used_quota ?? 0),
    status: info.capping_status ?? 'NONE',
  }
}

/** What a logged-in session can ask of its account, beside sending messages. */
export class Account {
  constructor(
    private readonly socket: WASocket,
    private readonly change: ChangeAppState,
  ) {}

  /** Whether the phone has shared the key that `setName` and `saveContact` need. */
  get appStateReady(): boolean {
    return Boolean(this.socket.authState.creds.myAppStateKeyId)
  }

  /** The JID that WhatsApp knows a number by, which may have other digits. Null when it is not on WhatsApp. */
  async lookUp(phone: string): Promise<string | null> {
    const found = await within(10 * SECOND, this.socket.onWhatsApp(phone))
    if (!found) throw new Error('WhatsApp did not answer')
    if (!found[0]?.exists) return null
    const jid = userJid(found[0].jid)
    // Baileys would ask this in mid-send. Asked now, an opt-out given under the LID is known before the gate decides.
    await within(10 * SECOND, this.socket.signalRepository.lidMapping.getLIDForPN(jid))
    return jid
  }

  async setPresence(type: 'available' | 'unavailable'): Promise<void> {
    if (this.socket.user?.name) return this.socket.sendPresenceUpdate(type)
    // Until it knows the account's name Baileys sends no presence at all.
    this.socket.ev.emit('connection.update', { isOnline: type === 'available' })
    await this.socket.sendNode({ tag: 'presence', attrs: { type } })
  }

  setChatState(chat: string, state: 'composing' | 'recording' | 'paused'): Promise<void> {
    return this.socket.sendPresenceUpdate(state, chat)
  }

  markRead({ id, chat, sender }: MessageRef): Promise<void> {
    const participant = chatKind(chat) === 'direct' ? undefined : sender
    return this.socket.readMessages([{ id, remoteJid: chat, participant, fromMe: false }])
  }

  async setName(name: string): Promise<void> {
    await this.change({ pushNameSetting: name })
    const { me } = this.socket.authState.creds
    if (me) this.socket.ev.emit('creds.update', { me: { ...me, name } })
  }

  setAbout(text: string): Promise<void> {
    return this.socket.updateProfileStatus(text)
  }

  async setPicture(path: string | null): Promise<void> {
    const me = userJid(this.socket.user?.id)
    await (path ? this.socket.updateProfilePicture(me, await readFile(path)) : this.socket.removeProfilePicture(me))
  }

  /** Null takes them out of the phone's address book. */
  saveContact(jid: string, name: string | null): Promise<void> {
    const contact = name ? { fullName: name, firstName: name.split(' ')[0], saveOnPrimaryAddressbook: true } : null
    return this.change({ contact }, jid)
  }

  /** The answer arrives as a `timelock` event. */
  async askTimelock(): Promise<void> {
    await this.socket.fetchAccountReachoutTimelock()
  }

  async newChatQuota(): Promise<NewChatQuota | undefined> {
    const info = await this.socket.fetchNewChatMessageCap()
    return info?.total_quota ? readQuota(info) : undefined
  }
}
