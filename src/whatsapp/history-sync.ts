import { deflateSync } from 'node:zlib'
import {
  type BaileysEventEmitter,
  type BaileysEventMap,
  encryptMediaRetryRequest,
  getBinaryNodeChildren,
  getHistoryMsg,
  proto,
  type WAMessage,
  type WASocket,
} from '@whiskeysockets/baileys'
import processMessage from '@whiskeysockets/baileys/lib/Utils/process-message.js'
import type { Logger } from 'pino'
import { messageOf } from '../platform/base/errors.js'
import { Pump } from '../platform/base/pump.js'
import { inSlices } from '../platform/base/slices.js'
import { backoff, DAY, MINUTE } from '../platform/base/time.js'
import { PAIRS_PER_COMMIT } from './devices/pairs.js'
import { userJid } from './jid.js'
import type { KeyStore } from './key-store.js'
import { MediaUnavailableError } from './media-download.js'
import type { MediaTransfer } from './media-transfer.js'
import { OwnKeys } from './own-keys.js'
import { storeTokenSalt } from './privacy-tokens.js'
import { type History, readHistory } from './read/history.js'
import { readHistoryFile } from './read/history-file.js'
import type { Change } from './types.js'

type Notification = proto.Message.IHistorySyncNotification

/** A notification whose chunk is not in the archive yet. It is stored, so a released shape must stay readable. */
interface Owed {
  id: string
  since: number
}

export interface HistorySyncOptions {
  socket: WASocket
  keys: KeyStore
  media: Pick<MediaTransfer, 'readBlob'>
  /** Aborts when the session has closed. */
  signal: AbortSignal
  retryMs: number
  log: Logger
  onChunk(change: Change): void
}

const { HistorySyncNotification, HistorySyncType, ProtocolMessage } = proto.Message
const LONGEST_WAIT_MS = 5 * MINUTE
const GIVE_UP_AFTER_MS = 14 * DAY
/** How often a file that is gone or damaged is tried, in case that was a host's passing mistake. */
const HOPELESS_TRIES = 3
/** The pairs come first, since a chat's token is filed under its LID. */
const PARTS = ['phoneNumberToLidMappings', 'conversations', 'pushnames'] as const
const WITH_MESSAGES = [
  HistorySyncType.INITIAL_BOOTSTRAP,
  HistorySyncType.RECENT,
  HistorySyncType.FULL,
  HistorySyncType.ON_DEMAND,
]

function unreadable(error: unknown): never {
  throw new MediaUnavailableError('corrupt', `the chunk cannot be read: ${messageOf(error)}`)
}

/**
 * Fetches the history that the phone announces. Baileys would do it while every other message waits, from a fixed
 * host, only once, and with a stream whose failure ends the process. Here a notification is on disk before it is
 * acknowledged, and stays there until its chunk is in the archive.
 */
export class HistorySync {
  readonly #list: OwnKeys<Owed[]>
  readonly #notifications: OwnKeys<string>
  readonly #pump: Pump
  readonly #failures = new Map<string, { count: number; hopeless: number; nextAt: number }>()
  #owed?: Promise<Owed[]>

  constructor(private readonly options: HistorySyncOptions) {
    const { keys, socket, signal, log } = options
    this.#list = new OwnKeys(keys, 'history-owed')
    this.#notifications = new OwnKeys(keys, 'history-notification')
    this.#pump = new Pump(
      () => this.#next().catch((error) => (signal.aborted ? undefined : Promise.reject(error))),
      log,
    )
    socket.ev.on('connection.update', ({ connection }) => connection === 'open' && this.#pump.wake())
    signal.addEventListener('abort', () => void this.#pump.stop())
  }

  /** Notes the notification in a message from the account's own phone, if it has one. */
  async take({ key: { id }, message }: WAMessage): Promise<void> {
    const notification = message && getHistoryMsg(message)
    if (!id || !notification) return
    const owed = await this.#readOwed()
    if (!owed.some((each) => each.id === id)) owed.push({ id, since: Date.now() })
    const bytes = Buffer.from(HistorySyncNotification.encode(notification).finish())
    await Promise.all([this.#notifications.set(id, bytes.toString('base64')), this.#list.set('all', [...owed])])
    this.#pump.wake()
  }

  #readOwed(): Promise<Owed[]> {
    this.#owed ??= this.#list.get('all').then((stored) => [...(stored ?? [])])
    return this.#owed
  }

  /** One chunk at a time, oldest first. One that fails does not hold up the rest. */
  async #next(): Promise<number | undefined> {
    const owed = await this.#readOwed()
    const dueAt = ({ id }: Owed): number => this.#failures.get(id)?.nextAt ?? 0
    const due = owed.find((each) => dueAt(each) <= Date.now())
    if (!due) return owed.length ? Math.min(...owed.map(dueAt)) : undefined
    const stored = await this.#notifications.get(due.id)
    if (!stored || (await this.#settle(due, HistorySyncNotification.decode(Buffer.from(stored, 'base64'))))) {
      owed.splice(owed.indexOf(due), 1)
      this.#failures.delete(due.id)
      await Promise.all([this.#notifications.set(due.id, null), this.#list.set('all', [...owed])])
    }
    this.#pump.wake()
    return undefined
  }

  /** Resolves to whether the notification is done with. */
  async #settle({ id, since }: Owed, notification: Notification): Promise<boolean> {
    const { socket, signal, retryMs, log } = this.options
    const to = userJid(socket.user?.id)
    try {
      // The gateway does not ask for the years of history that a full sync holds.
      if (notification.syncType !== HistorySyncType.FULL) await this.#store(await this.#fetch(id, notification))
    } catch (cause) {
      signal.throwIfAborted()
      const before = this.#failures.get(id)
      const count = (before?.count ?? 0) + 1
      const hopeless = (before?.hopeless ?? 0) + Number(cause instanceof MediaUnavailableError)
      const final = hopeless >= HOPELESS_TRIES || Date.now() - since > GIVE_UP_AFTER_MS
      log.warn({ attempts: count, final, error: messageOf(cause) }, 'a chunk of history could not be fetched')
      this.#failures.set(id, { count, hopeless, nextAt: Date.now() + backoff(count, retryMs, LONGEST_WAIT_MS) })
      if (final) await this.#askAgain(id, to, notification)
      return final
    }
    // This tells the phone that it need not offer the chunk again.
    await socket.sendNode({ tag: 'receipt', attrs: { id, type: 'hist_sync', to } })
    return true
  }

  async #fetch(id: string, notification: Notification): Promise<History> {
    const { keys, media, signal } = this.options
    const inline = notification.initialHistBootstrapInlinePayload
    const payload = inline?.length ? inline : await media.readBlob('md-msg-hist', notification)
    const { syncType, salt, messages, ...parts } = await readHistoryFile(payload).catch(unreadable)
    const history: History = {
      syncType,
      chats: [],
      contacts: [],
      messages: WITH_MESSAGES.includes(syncType) ? messages : [],
    }
    for (const part of PARTS) {
      for await (const slice of inSlices<unknown>(parts[part], PAIRS_PER_COMMIT)) {
        signal.throwIfAborted()
        const { chats = [], contacts = [] } = (await this.#process(id, { syncType, [part]: slice })) ?? {}
        history.chats.push(...chats)
        history.contacts.push(...contacts)
      }
    }
    if (salt) await storeTokenSalt(keys, salt)
    // Baileys passes over a failure to store the pairs, without which the chunk's chats would go by the wrong name.
    await keys.guard(async () => {})
    return history
  }

  /** Baileys reads a piece of the chunk, and keeps the LID pairs and privacy tokens in it, once it is handed it inline. */
  async #process(id: string, piece: proto.IHistorySync): Promise<History | undefined> {
    const { socket } = this.options
    const payload = deflateSync(proto.HistorySync.encode(piece).finish(), { level: 0 })
    const protocolMessage = {
      type: ProtocolMessage.Type.HISTORY_SYNC_NOTIFICATION,
      historySyncNotification: { initialHistBootstrapInlinePayload: payload },
    }
    const events: Partial<BaileysEventMap> = {}
    const emit: BaileysEventEmitter['emit'] = (event, data) => Boolean(Object.assign(events, { [event]: data }))
    const { creds, keys: keyStore } = socket.authState
    await processMessage(
      { key: { id, fromMe: true, remoteJid: userJid(creds.me?.id) }, message: { protocolMessage } },
      {
        shouldProcessHistoryMsg: true,
        ev: { ...socket.ev, emit },
        creds,
        keyStore,
        signalRepository: socket.signalRepository,
        options: {},
        getMessage: async () => undefined,
      },
    ).catch(unreadable)
    return events['messaging-history.set']
  }

  #store(chunk: History): Promise<void> {
    const { socket, signal, log, onChunk } = this.options
    const onError = (err: unknown): void => log.warn({ err }, 'a message in the history could not be read')
    return new Promise((resolve, reject) => {
      signal.throwIfAborted()
      const abort = (): void => reject(signal.reason)
      signal.addEventListener('abort', abort)
      const onStored = (): void => {
        signal.removeEventListener('abort', abort)
        resolve()
      }
      onChunk({ type: 'history', ...readHistory(chunk, userJid(socket.user?.id), onError), onStored })
    })
  }

  /** Asks the phone to upload the chunk once more, as whatsmeow does. A second upload is not asked for again. */
  async #askAgain(id: string, to: string, { mediaKey, originalMessageId }: Notification): Promise<void> {
    if (!mediaKey?.length || originalMessageId) return
    const content = getBinaryNodeChildren(encryptMediaRetryRequest({ id, fromMe: true }, mediaKey, to), 'encrypt')
    await this.options.socket.sendNode({
      tag: 'receipt',
      attrs: { id, type: 'server-error', to, category: 'peer' },
      content,
    })
  }
}
