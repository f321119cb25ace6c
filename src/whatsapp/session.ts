import type { Agent } from 'node:https'
import {
  type AuthenticationCreds,
  type BinaryNode,
  DEFAULT_CONNECTION_CONFIG,
  type GroupMetadata,
  initAuthCreds,
  makeWASocket,
  type SignalKeyStoreWithTransaction,
  type WASocket,
} from '@whiskeysockets/baileys'
import type { Logger } from 'pino'
import { phoneOf } from '../platform/base/address.js'
import type { Timings } from '../platform/base/timings.js'
import { Account } from './account.js'
import { reportAccountEvents } from './account-events.js'
import { changeAppState } from './actions/app-state.js'
import { Actions } from './actions/index.js'
import { AppStateSync } from './app-state-sync.js'
import type { Browser } from './browsers.js'
import type { Version } from './client-version.js'
import { closeCauseOf } from './close-cause.js'
import { compose } from './compose.js'
import { Devices } from './devices/index.js'
import { learnPairs } from './devices/pairs.js'
import { ErrorScope, unscoped } from './error-scope.js'
import { FirstCopies } from './first-copy.js'
import { preventBarePresence } from './fixes/bare-presence.js'
import { refillPreKeys } from './fixes/few-pre-keys.js'
import { limitHandshake } from './fixes/frame-timeouts.js'
import { replaceKeyTransactions } from './fixes/key-transactions.js'
import { silenceLibsignal } from './fixes/libsignal-console.js'
import { gatherFrames } from './fixes/lone-frames.js'
import { requestAcceptedCode } from './fixes/pairing-code-answer.js'
import { followPairingRefresh } from './fixes/pairing-refresh.js'
import { closePromptly, cut } from './fixes/prompt-close.js'
import { shrinkRetryCaches } from './fixes/roomy-caches.js'
import { dialTrusted } from './fixes/server-certificate.js'
import { HistorySync } from './history-sync.js'
import { userJid } from './jid.js'
import { decodeKey } from './key-codec.js'
import { KeyStore, SessionClosedError } from './key-store.js'
import { LogOut } from './log-out.js'
import { MediaTransfer } from './media-transfer.js'
import { MessageSteps } from './message-steps.js'
import { type BaileysLogger, quietLogger } from './quiet-logger.js'
import { durableRatchet } from './ratchet.js'
import { readGroup } from './read/group.js'
import { readReceipts, readRetryRequest } from './receipt.js'
import { MessageReceiver } from './receive-message.js'
import { Relay } from './relay.js'
import { readOwnReceipt, reportChanges } from './report-changes.js'
import { StanzaQueue } from './stanza-queue.js'
import type { StanzaTrace } from './trace/stanza-trace.js'
import { Transport, type TransportOptions } from './transport.js'
import type { CloseCause, GroupInfo, Outgoing, SessionEvent, SessionStorage } from './types.js'

export interface SessionOptions extends TransportOptions {
  rootKey?: Buffer
  version: Version
  browser: Browser
  storage: SessionStorage
  timings: Pick<Timings, 'ackMs' | 'prepareMs' | 'deafMs' | 'handshakeMs' | 'mediaStallMs' | 'retryMs'>
  log: Logger
  trace: StanzaTrace
  onEvent(event: SessionEvent): void
}

const NO_DOWNLOADS = {
  dispatch(): never {
    throw new Error('files are downloaded by MediaTransfer alone')
  },
}

/** One connection to WhatsApp, from dial to close. It never reconnects: the instance's link opens the next one. */
export class Session {
  readonly account: Account
  readonly actions: Actions
  readonly relay: Relay
  readonly media: MediaTransfer
  /** Resolves after the `closed` event. */
  readonly closed: Promise<void>
  readonly #socket: WASocket
  readonly #keys: KeyStore
  readonly #devices: Devices
  readonly #transport: Transport
  readonly #stanzas: StanzaQueue
  readonly #history: HistorySync
  readonly #appState: AppStateSync
  /** Asked once per group, and again after any change to it: asking at each send gets a 429. */
  readonly #groups = new Map<string, Promise<GroupMetadata>>()
  readonly #logOut: LogOut
  #ownCause?: CloseCause

  /** Resolves once the stored credentials are read. Nothing is dialled until the returned function is called. */
  static async prepare(options: SessionOptions): Promise<() => Session> {
    const stored = await options.storage.readCredentials()
    const outward = { ...unscoped(options), storage: unscoped(options.storage) }
    return () => {
      const creds = stored ? (decodeKey('creds', stored) as AuthenticationCreds) : initAuthCreds()
      const scope = new ErrorScope()
      return scope.run(() => new Session(outward, creds, scope))
    }
  }

  private constructor(
    private readonly options: SessionOptions,
    creds: AuthenticationCreds,
    scope: ErrorScope,
  ) {
    const { storage, timings, log, trace, onEvent } = options
    silenceLibsignal()
    const logger = trace.watchSends(quietLogger(log))
    this.#transport = new Transport(options)
    this.#keys = new KeyStore(storage, creds, (err) => {
      log.error({ err }, 'the database failed, so the socket is cut before anything more is acknowledged')
      this.#abort('storage')
    })
    const receiver = new MessageReceiver({
      creds,
      storage,
      keys: this.#keys,
      onDecryptFailed: () => onEvent({ type: 'decrypt-failed' }),
      takeHistory: (message) => this.#history.take(message),
    })
    const socket = scope.adopt(
      dialTrusted(() => this.#dial(creds, logger, receiver), {
        rootKey: options.rootKey,
        logger,
        onUntrusted: () => this.#abort('untrusted'),
      }),
    )
    this.#socket = socket
    scope.onError = (error) => this.#survive(error)
    this.media = scope.adopt(new MediaTransfer(socket, this.#transport, timings.mediaStallMs))
    const { signal } = this.#transport
    const syncing = { socket, keys: this.#keys, media: this.media, signal, retryMs: timings.retryMs, log }
    this.#history = new HistorySync({ ...syncing, onChunk: (change) => onEvent({ type: 'change', change }) })
    this.#appState = new AppStateSync({ ...syncing, changesStored: storage.changesStored })
    const change = changeAppState(socket, this.#appState)
    const onDeaf = (): void => this.#abort('deaf')
    this.account = new Account(socket, change)
    this.actions = new Actions(socket, change, { forgetGroup: (jid) => void this.#groups.delete(jid) })
    const group = (jid: string): Promise<GroupMetadata> => this.#group(jid)
    this.#devices = new Devices(socket, {
      keys: this.#keys,
      storage,
      group,
      forgetGroup: (jid) => void this.#groups.delete(jid),
      onError: (err) => log.debug({ err }, 'a privacy token was not given again'),
    })
    this.relay = new Relay(socket, {
      copies: new FirstCopies(socket, {
        lists: this.#devices.lists,
        group,
        prepareMs: timings.prepareMs,
        onSkipped: (devices) =>
          log.debug({ devices }, 'devices were left out of a message, as WhatsApp gave no keys for them'),
      }),
      ackMs: timings.ackMs,
      onDeaf,
      onError: (err) => log.debug({ err }, 'what follows a send was not done'),
    })
    this.#stanzas = new StanzaQueue(socket, {
      deafMs: timings.deafMs,
      onDeaf,
      onError: (err) => err instanceof SessionClosedError || log.warn({ err }, 'a stanza could not be handled'),
    })
    const steps = new MessageSteps(socket, this.#stanzas.answers, logger)
    this.#stanzas.intercept('message', (stanza, _proceed, overlap) => receiver.handle(stanza, steps, overlap))
    this.#stanzas.intercept('status', (stanza, _proceed, overlap) => receiver.handle(stanza, steps, overlap))
    this.#interceptReceiptsAndNotifications(creds)
    this.#logOut = new LogOut(socket, () => this.#stanzas.idle())
    closePromptly(socket)
    shrinkRetryCaches(socket)
    gatherFrames(socket)
    trace.watchArrivals(socket)
    refillPreKeys(socket, (err) => log.warn({ err }, 'new pre-keys could not be uploaded'))
    limitHandshake(socket, timings.handshakeMs)
    preventBarePresence(socket, () => onEvent({ type: 'name-changed' }))
    reportAccountEvents(socket, onEvent)
    reportChanges(
      socket,
      (change) => onEvent({ type: 'change', change }),
      (err) => log.warn({ err }, 'a change to the account could not be read'),
    )
    // A failure here has already cut the socket.
    socket.ev.on('creds.update', () => void this.#keys.saveCredentials().catch(() => {}))
    this.closed = this.#followConnection(creds)
  }

  /** Call after the first `qr` event. Rejects with `PairingRefusedError` when the server will not honour a code. */
  requestPairingCode(phone: string): Promise<string> {
    return requestAcceptedCode(this.#socket, phone)
  }

  compose(outgoing: Outgoing, to: string): Promise<Buffer> {
    return compose(outgoing, to, this.media.upload)
  }

  /** Asks WhatsApp unless this session has a current answer. A new answer is also reported as a change. */
  async group(jid: string): Promise<GroupInfo> {
    return readGroup(await this.#group(jid))
  }

  /** Stores all that waits at the server, and stops further deliveries. False if `ms` was not enough. */
  collect(ms: number): Promise<boolean> {
    return this.#logOut.collect(ms)
  }

  /** Removes this device from the account and closes the socket. Gives whether the server confirmed it within `ms`. */
  async logOut(ms: number): Promise<boolean> {
    this.#ownCause ??= { by: 'gateway', why: 'requested' }
    const confirmed = await this.#logOut.remove(ms)
    await this.close()
    return confirmed
  }

  /** Closes the socket. The number stays linked. */
  async close(): Promise<void> {
    this.#ownCause ??= { by: 'gateway', why: 'requested' }
    void this.#socket.end(undefined)
    await this.closed
  }

  /** Nothing says what state an error that nobody caught has left the socket in, so a new one takes its place. */
  #survive(err: unknown): void {
    const { log } = this.options
    const { ws } = this.#socket
    // Whatever was under way fails when a socket closes, and must not hide why it did.
    if (ws.isClosed || ws.isClosing) {
      log.debug({ err }, 'a closed connection left an error behind')
      return
    }
    log.error({ err }, 'an unexpected error arose in the connection, so it is replaced')
    this.#abort('fault')
  }

  #abort(why: 'fault' | 'storage' | 'deaf' | 'passkey' | 'untrusted'): void {
    this.#ownCause ??= { by: 'gateway', why }
    cut(this.#socket)
    void this.#socket.end(undefined)
  }

  #dial(creds: AuthenticationCreds, logger: BaileysLogger, { decrypt }: MessageReceiver): WASocket {
    const { serverUrl, version, browser } = this.options
    const keys = this.#keys
    const transport = this.#transport
    return makeWASocket({
      waWebSocketUrl: serverUrl ?? DEFAULT_CONNECTION_CONFIG.waWebSocketUrl,
      version,
      browser,
      logger,
      auth: { creds, keys },
      agent: transport.socketAgent as Agent,
      // Baileys is left nothing to download: see HistorySync and AppStateSync.
      options: { dispatcher: NO_DOWNLOADS } as unknown as RequestInit,
      shouldSyncHistoryMessage: () => false,
      connectTimeoutMs: 0,
      markOnlineOnConnect: false,
      syncFullHistory: false,
      emitOwnEvents: false,
      // It deletes all sessions with a sender when one message fails twice, although later ones may be sound.
      enableAutoSessionRecreation: false,
      makeSignalRepository: (auth, _logger, lookUpLids) => {
        replaceKeyTransactions(auth.keys as SignalKeyStoreWithTransaction, keys)
        return durableRatchet({ creds, keys, logger, lookUpLids, decrypt })
      },
      cachedGroupMetadata: (jid) => this.#group(jid),
    })
  }

  #group(jid: string): Promise<GroupMetadata> {
    const metadata = this.#groups.get(jid) ?? this.#askGroup(jid)
    this.#groups.set(jid, metadata)
    metadata.catch(() => this.#groups.delete(jid))
    return metadata
  }

  /** Members' receipts name them by LID alone, so the numbers that the list of members gives are kept. */
  async #askGroup(jid: string): Promise<GroupMetadata> {
    const metadata = await this.#socket.groupMetadata(jid)
    const pairs = metadata.participants.flatMap(({ id, phoneNumber }) =>
      phoneNumber ? { lid: id, pn: phoneNumber } : [],
    )
    await learnPairs(this.#socket, pairs)
    this.options.onEvent({ type: 'change', change: { type: 'group', group: readGroup(metadata), joined: false } })
    return metadata
  }

  #interceptReceiptsAndNotifications(creds: AuthenticationCreds): void {
    const { storage, onEvent } = this.options
    this.#stanzas.intercept('receipt', async (stanza) => {
      for (const receipt of readReceipts(stanza, creds)) {
        await this.#keys.guard(() => storage.storeReceipt(receipt))
        for (const id of receipt.ids) this.relay.confirm(id)
      }
      const retry = readRetryRequest(stanza)
      if (retry) onEvent(retry)
      const change = readOwnReceipt(stanza, creds)
      if (change) onEvent({ type: 'change', change })
      // Acknowledged last, so that a request that a closing socket cuts short comes again.
      if (retry) await this.#devices.retries.answer(stanza)
      await this.#stanzas.answers.ack(stanza)
    })
    // On arrival too, since the notice waits its turn among messages and a send does not.
    this.#socket.ws.on('CB:notification,type:w:gp2', ({ attrs }: BinaryNode) => this.#groups.delete(attrs.from ?? ''))
    this.#stanzas.intercept('notification', async (stanza, proceed) => {
      const { attrs } = stanza
      if (attrs.type === 'server_sync') await this.#appState.take(stanza)
      if (attrs.type === 'w:gp2') this.#groups.delete(attrs.from ?? '')
      // Baileys #2672: it cannot take this step, and would wait for ever.
      if (attrs.type === 'passkey_prologue_request' && !creds.account) return this.#abort('passkey')
      await this.#devices.follow(stanza)
      await proceed()
    })
  }

  #followConnection(creds: AuthenticationCreds): Promise<void> {
    const { onEvent } = this.options
    const showQr = followPairingRefresh(this.#socket, (qr) => onEvent({ type: 'qr', qr }))
    return new Promise((resolve) => {
      this.#socket.ev.on('connection.update', async ({ qr, isNewLogin, connection, lastDisconnect }) => {
        if (qr) showQr(qr)
        if (isNewLogin) onEvent({ type: 'paired' })
        if (connection === 'open' && this.#socket.ws.isOpen) {
          onEvent({
            type: 'open',
            phone: phoneOf(userJid(creds.me?.id)) ?? '',
            lid: userJid(creds.me?.lid) || undefined,
          })
        }
        if (connection !== 'close') return
        this.#stanzas.stop()
        this.#transport.close()
        await this.#keys.fence()
        onEvent({ type: 'closed', cause: this.#ownCause ?? closeCauseOf(lastDisconnect?.error) })
        this.relay.abandon()
        resolve()
      })
    })
  }
}
