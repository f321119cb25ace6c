import type { BinaryNode, GroupMetadata, WASocket } from '@whiskeysockets/baileys'
import { keepOpenSessions } from '../fixes/needless-sessions.js'
import type { KeyStore } from '../key-store.js'
import { PrivacyTokens } from '../privacy-tokens.js'
import type { SessionStorage } from '../types.js'
import { DeviceLists } from './lists.js'
import { noteNewcomers } from './newcomers.js'
import { Retries } from './retries.js'

export interface DevicesOptions {
  keys: KeyStore
  storage: Pick<SessionStorage, 'readSentMessage' | 'readGroupsWith'>
  group(jid: string): Promise<GroupMetadata>
  forgetGroup(jid: string): void
  /** For what fails in the background and loses nothing. */
  onError(error: unknown): void
}

/** One socket's dealings with other devices: who has which, and what to do when one could not read a message. */
export class Devices {
  readonly lists: DeviceLists
  readonly retries: Retries
  readonly #keys: KeyStore

  constructor(socket: WASocket, { keys, storage, group, forgetGroup, onError }: DevicesOptions) {
    const tokens = new PrivacyTokens(socket)
    keepOpenSessions(socket)
    this.#keys = keys
    this.lists = new DeviceLists(socket, {
      groupsWith: (jids) => keys.guard(() => storage.readGroupsWith(jids)),
      forgetGroup,
      onReinstall: (person) => void tokens.reissue(person).catch(onError),
    })
    this.retries = new Retries(socket, {
      lists: this.lists,
      tokens,
      group,
      readSent: (id, chat, asker) => keys.guard(() => storage.readSentMessage(id, chat, asker)),
    })
  }

  /** Takes any notification, before it is acknowledged. */
  async follow(notice: BinaryNode): Promise<void> {
    await this.lists.follow(notice)
    await noteNewcomers(this.#keys, notice)
  }
}
