import { mkdtempSync, rmSync } from 'node:fs'
import { Agent } from 'node:https'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { setTimeout } from 'node:timers/promises'
import {
  type AnyMessageContent,
  type BaileysEventMap,
  type BinaryNode,
  type MiscMessageGenerationOptions,
  makeWASocket,
  normalizeMessageContent,
  type proto,
  type UserFacingSocketConfig,
  useMultiFileAuthState,
  WA_CERT_DETAILS,
  type WAMessage,
  type WASocket,
} from '@whiskeysockets/baileys'
import { pino } from 'pino'
import type { Test } from 'tap'
import { dispatcherOver } from '../../src/platform/net/agents.js'
import { dialDirect } from '../../src/platform/net/dial.js'
import {
  type Account,
  type InboxEntry,
  type Phone,
  type Sandbox,
  type SandboxOptions,
  startSandbox,
} from '../../src/sandbox/index.js'
import { assertNoViolations } from './strict.js'

export const BUSINESS = '447700900001'
export const CUSTOMER = '447700900100'

export interface PlainBaileysOptions {
  /** Where `useMultiFileAuthState` keeps its files. By default a temporary folder, removed on close. */
  folder?: string
  config?: Partial<UserFacingSocketConfig>
}

/** Waits for a condition to hold, and returns what it gave. */
export async function until<T>(condition: () => T, timeoutMs = 15_000): Promise<NonNullable<Exclude<T, false>>> {
  const deadline = Date.now() + timeoutMs
  for (;;) {
    const value = condition()
    if (value) return value as NonNullable<Exclude<T, false>>
    if (Date.now() > deadline) throw new Error(`Timed out waiting for ${condition}`)
    await setTimeout(5)
  }
}

type Server = Pick<Sandbox, 'env'> & Partial<Pick<Sandbox, 'media'>>

/** Baileys asks WhatsApp's own host for history and app state. This leads any host's name to the sandbox instead. */
const dispatcherTo = ({ media }: Server) =>
  dispatcherOver(async () => {
    if (!media) throw new Error('this sandbox has no media host')
    const { hostname, port } = new URL(`https://${media.host}`)
    return dialDirect(hostname, Number(port))
  }, false)

/** Baileys set up as its README has it, pointed at a sandbox. It never reconnects unless told to. */
export class PlainBaileys {
  /** Every message of `messages.upsert` apart from protocol messages, across sockets. */
  readonly messages: WAMessage[] = []
  readonly updates: BaileysEventMap['messages.update'] = []
  /** The status code with which each socket closed. */
  readonly closeCodes: (number | undefined)[] = []
  /** What `getMessage` answers from, by id. */
  readonly sent = new Map<string, proto.IMessage>()
  state: 'connecting' | 'open' | 'close' = 'close'
  qr: string | undefined
  readonly #sandbox: Server
  readonly #options: PlainBaileysOptions
  readonly #folder: string
  #socket: WASocket | undefined
  #saved: Promise<void> = Promise.resolve()

  constructor(sandbox: Server, options: PlainBaileysOptions = {}) {
    this.#sandbox = sandbox
    this.#options = options
    this.#folder = options.folder ?? mkdtempSync(join(tmpdir(), 'wagate-baileys-'))
  }

  get socket(): WASocket {
    if (!this.#socket) throw new Error('Call connect() first')
    return this.#socket
  }

  /** Opens a socket, without waiting for what comes of it. */
  async connect(): Promise<WASocket> {
    await this.#saved
    const { state, saveCreds } = await useMultiFileAuthState(this.#folder)
    WA_CERT_DETAILS.PUBLIC_KEY = Buffer.from(this.#sandbox.env.WHATSAPP_ROOT_KEY, 'hex')
    const socket = makeWASocket({
      auth: state,
      logger: pino({ level: process.env.BAILEYS_LOG_LEVEL ?? 'silent' }),
      fetchAgent: new Agent({ rejectUnauthorized: false }),
      options: { dispatcher: dispatcherTo(this.#sandbox) } as unknown as RequestInit,
      getMessage: async ({ id }) => this.sent.get(id ?? ''),
      ...this.#options.config,
      waWebSocketUrl: this.#sandbox.env.WHATSAPP_WS_URL,
    })
    this.#socket = socket
    this.state = 'connecting'
    this.qr = undefined
    socket.ev.on('creds.update', () => {
      this.#saved = this.#saved.then(saveCreds)
    })
    socket.ev.on('connection.update', ({ connection, lastDisconnect, qr }) => {
      const error = lastDisconnect?.error as { output?: { statusCode: number } } | undefined
      if (connection === 'close') this.closeCodes.push(error?.output?.statusCode)
      if (socket !== this.#socket) return
      this.state = connection ?? this.state
      this.qr = qr ?? this.qr
    })
    socket.ev.on('messages.upsert', ({ messages }) => {
      this.messages.push(...messages.filter(({ message }) => !normalizeMessageContent(message)?.protocolMessage))
    })
    socket.ev.on('messages.update', (updates) => this.updates.push(...updates))
    return socket
  }

  async logIn(): Promise<void> {
    await this.connect()
    await until(() => this.state !== 'connecting')
    if (this.state !== 'open') throw new Error(`The login failed with ${this.closeCodes.at(-1)}`)
  }

  /** Opens an unpaired socket and returns its first QR. */
  async showQr(): Promise<string> {
    await this.connect()
    return until(() => this.qr)
  }

  /** Pairs by QR, logs in, and waits for the first sync to end. */
  async link(account: Pick<Account, 'scanQr'>): Promise<void> {
    await account.scanQr(await this.showQr())
    await this.closed()
    await this.logIn()
    await until(() => this.socket.authState.creds.accountSyncCounter > 0)
  }

  /** Waits for the socket to close, and returns the status code. */
  async closed(): Promise<number | undefined> {
    await until(() => this.state === 'close')
    return this.closeCodes.at(-1)
  }

  /** Waits for the message with this id to arrive with its content. */
  received(id: string): Promise<WAMessage> {
    return until(() => this.messages.find(({ key, message }) => key.id === id && message))
  }

  /** Waits for a sent message to reach a status. Baileys folds an early receipt into the upsert that it still holds. */
  reached(id: string, status: proto.WebMessageInfo.Status): Promise<{ key: WAMessage['key'] }> {
    return until(
      () =>
        this.updates.find(({ key, update }) => key.id === id && update.status === status) ??
        this.messages.find((message) => message.key.id === id && message.status === status),
    )
  }

  /** A list that gathers the current socket's events of one name from now on. */
  collect<Name extends keyof BaileysEventMap>(name: Name): BaileysEventMap[Name][] {
    const events: BaileysEventMap[Name][] = []
    this.socket.ev.on(name, (event) => events.push(event))
    return events
  }

  /** A list that gathers the stanzas that match a pattern such as `ack,class:message`. */
  listen(pattern: string): BinaryNode[] {
    const stanzas: BinaryNode[] = []
    this.socket.ws.on(`CB:${pattern}`, (stanza: BinaryNode) => stanzas.push(stanza))
    return stanzas
  }

  /** Sends any content, and returns its id once Baileys has let go of its own upsert and merges nothing more into it. */
  async post(jid: string, content: AnyMessageContent, options?: MiscMessageGenerationOptions): Promise<string> {
    const sent = await this.socket.sendMessage(jid, content, options)
    if (!sent?.key.id || !sent.message) throw new Error('Baileys returned no message')
    this.sent.set(sent.key.id, sent.message)
    await this.received(sent.key.id)
    return sent.key.id
  }

  /** Waits until the server has handled all that the client has sent, and the client has read all that it was sent. */
  async roundTrip(): Promise<void> {
    await this.socket.fetchBlocklist()
  }

  /** Sends a text and returns its id. */
  async send(jid: string, text: string, messageId?: string): Promise<string> {
    const sent = await this.socket.sendMessage(jid, { text, linkPreview: null }, messageId ? { messageId } : {})
    if (!sent?.key.id || !sent.message) throw new Error('Baileys returned no message')
    this.sent.set(sent.key.id, sent.message)
    return sent.key.id
  }

  async disconnect(): Promise<void> {
    await this.#socket?.end(undefined)
    await this.closed()
    await this.#saved
  }

  async close(): Promise<void> {
    await this.disconnect()
    if (!this.#options.folder) rmSync(this.#folder, { recursive: true, force: true, maxRetries: 3 })
  }
}

export interface World {
  sandbox: Sandbox
  account: Account
  customer: Phone
  client: PlainBaileys
  newClient(options?: PlainBaileysOptions): PlainBaileys
}

/** A strict sandbox and a client that has yet to connect, both closed when the test ends. A violation fails it. */
export async function unpaired(t: Test, options: PlainBaileysOptions & SandboxOptions = {}): Promise<World> {
  const sandbox = await startSandbox({ strict: true, ...options })
  const clients: PlainBaileys[] = []
  const newClient = (clientOptions?: PlainBaileysOptions): PlainBaileys => {
    const client = new PlainBaileys(sandbox, clientOptions)
    clients.push(client)
    return client
  }
  t.teardown(async () => {
    for (const client of clients) await client.close()
    await sandbox.close()
    assertNoViolations(sandbox)
  })
  const client = newClient(options)
  return { sandbox, account: sandbox.account(BUSINESS), customer: sandbox.phone(CUSTOMER), client, newClient }
}

export async function linked(t: Test, options?: PlainBaileysOptions & SandboxOptions): Promise<World> {
  const world = await unpaired(t, options)
  await world.client.link(world.account)
  return world
}

/** The client's libsignal prints whole sessions, and a stack for each message that a test spoils on purpose. */
export function muteLibsignal(t: Test): void {
  for (const method of ['info', 'warn', 'error'] as const) t.capture(console, method, () => undefined)
}

/** Baileys leaves time-outs of 30 s and more running after a socket has closed, which would keep the process waiting. */
export function unrefLongTimers(t: Test): void {
  const original = globalThis.setTimeout
  const unreferenced = (callback: (...args: unknown[]) => void, delay = 0, ...args: unknown[]): NodeJS.Timeout => {
    const timer = original(callback, delay, ...args)
    return delay >= 30_000 ? timer.unref() : timer
  }
  globalThis.setTimeout = Object.assign(unreferenced, original)
  t.teardown(() => {
    globalThis.setTimeout = original
  })
}

/** Waits for a phone to show the message with this id. */
export function shown(phone: Phone, id: string): Promise<InboxEntry> {
  return until(() => phone.inbox.find((entry) => entry.id === id))
}

/** Waits for a growing list, or a list within it, to hold something with every field of the pattern. */
export async function sees(t: Test, list: unknown[], pattern: object): Promise<void> {
  const found = await until(() => list.flat().some((item) => has(item, pattern))).catch(() => false)
  t.ok(found, `sees ${JSON.stringify(pattern)}`, found ? {} : { list: JSON.stringify(list) })
}

function has(actual: unknown, pattern: unknown): boolean {
  if (typeof pattern !== 'object' || pattern === null) return actual === pattern
  if (typeof actual !== 'object' || actual === null) return false
  return Object.entries(pattern).every(([name, value]) => has(Reflect.get(actual, name), value))
}

export function textOf({ message }: Pick<WAMessage, 'message'>): string | null | undefined {
  return message?.conversation || message?.extendedTextMessage?.text
}
