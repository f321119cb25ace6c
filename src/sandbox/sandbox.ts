import { EventEmitter } from 'node:events'
import type { AddressInfo } from 'node:net'
import type { WAVersion } from '@whiskeysockets/baileys'
import type { FastifyInstance } from 'fastify'
import { type WebSocket, WebSocketServer } from 'ws'
import { authority } from './address.js'
import { controlApi } from './controls/control-api.js'
import { Network, parseNumber, type SandboxEvents } from './network.js'
import type { Account } from './people/account.js'
import { Channel, type ChannelOptions } from './people/channel.js'
import { Group, type GroupOptions } from './people/group.js'
import type { Phone } from './people/phone.js'
import { Connection, type StanzaHandler } from './protocol/login/connection.js'
import { logIn, refuse } from './protocol/login/login.js'
import { type Client, type Forgery, ROOT_PUBLIC_KEY, ServerIdentity } from './protocol/login/noise.js'
import { MediaHost } from './protocol/media/host.js'
import type { Violation } from './rules/referee.js'

export interface SandboxOptions {
  /** Any free port by default. */
  port?: number
  /** 127.0.0.1 by default. The control API asks for no credentials, so think before you widen it. */
  host?: string
  /** False keeps no history of stanzas, inboxes or receipts, for long runs. Events still fire. */
  record?: boolean
  /** True gives the server WhatsApp's harsher habits, and has it check what clients send. See `violations`. */
  strict?: boolean
}

/** A WhatsApp server, with the phones of everyone on it. */
export class Sandbox extends EventEmitter<SandboxEvents> {
  readonly media: MediaHost
  /** The client version of every handshake, in order. */
  readonly versionsSeen: WAVersion[] = []
  readonly #network: Network
  readonly #http: FastifyInstance
  #identity = new ServerIdentity()
  readonly #webSockets = new WebSocketServer({ noServer: true, clientTracking: false })
  readonly #open = new Set<Connection>()
  #authority = ''
  #accepted = 0
  #refusedVersion: ((version: WAVersion) => boolean) | null = null

  private constructor(media: MediaHost, record: boolean, strict: boolean) {
    super()
    this.media = media
    this.#network = new Network(this, media, record, strict)
    this.#http = controlApi(this)
    this.#http.server.on('upgrade', (request, socket, head) => {
      this.#webSockets.handleUpgrade(request, socket, head, (webSocket) => this.#accept(webSocket))
    })
  }

  static async start({
    port = 0,
    host = '127.0.0.1',
    record = true,
    strict = false,
  }: SandboxOptions = {}): Promise<Sandbox> {
    const sandbox = new Sandbox(await MediaHost.start(host), record, strict)
    try {
      await sandbox.#http.listen({ port, host })
    } catch (error) {
      await sandbox.close()
      throw error
    }
    sandbox.#authority = authority(sandbox.#http.server.address() as AddressInfo)
    return sandbox
  }

  /** The control API. The WebSocket is on the same port. */
  get url(): string {
    return `http://${this.#authority}`
  }

  /** All that a gateway needs to be told. */
  get env(): { WHATSAPP_WS_URL: string; WHATSAPP_ROOT_KEY: string } {
    return { WHATSAPP_WS_URL: `ws://${this.#authority}/ws/chat`, WHATSAPP_ROOT_KEY: ROOT_PUBLIC_KEY }
  }

  /** How many sockets have ever been accepted. */
  get connections(): number {
    return this.#accepted
  }

  get openSockets(): number {
    return [...this.#open].filter(({ open }) => open).length
  }

  /** The numbers that clients have looked up as contacts, in order. */
  get lookups(): string[] {
    return this.#network.lookups
  }

  /** The rules that clients have broken, oldest first, up to a thousand. Only a strict sandbox looks for any. */
  get violations(): Violation[] {
    return this.#network.referee.violations
  }

  /** A business number with its own phone, made on first use. */
  account(number: string): Account {
    return this.#network.account(number)
  }

  /** A customer's phone, made on first use. */
  phone(number: string): Phone {
    return this.#network.phone(number)
  }

  /** Every account that has been named, in that order. */
  get accounts(): Account[] {
    return [...this.#network.accounts.values()]
  }

  /** Makes a group as if it had always been there: no client is told, unless `notify` is set. */
  createGroup(options: GroupOptions): Group {
    return new Group(this.#network, options)
  }

  /** A group by its JID, whoever made it. */
  group(jid: string): Group {
    return this.#network.group(jid)
  }

  get groups(): Group[] {
    return [...this.#network.groups.values()]
  }

  createChannel(options: ChannelOptions): Channel {
    return new Channel(this.#network, options)
  }

  get channels(): Channel[] {
    return [...this.#network.channels.values()]
  }

  /** Takes a number off WhatsApp. */
  unregister(number: string): void {
    this.#network.unregistered.add(parseNumber(number))
  }

  /** Makes a look-up of `asked` name the JID of `known`. Messages to `asked` itself reach nobody. */
  alias(asked: string, known: string): void {
    this.#network.aliases.set(parseNumber(asked), parseNumber(known))
  }

  /** Answers the next requests for a pairing code with error 400. */
  refusePairingCodes(times = 1): void {
    this.#network.pairing.refusedCodes.arm(true, times)
  }

  /**
   * Asks every unpaired client for a new pairing secret. None links by QR until it has acknowledged that.
   * Only QRs carry the secret, so pass the one on show to have it refused even after the acknowledgement.
   */
  refreshPairing(staleQr?: string): void {
    this.#network.pairing.refresh(staleQr)
  }

  /** Asks every unpaired client for a passkey, after which its socket cannot link. */
  requirePasskey(): void {
    this.#network.pairing.requirePasskey()
  }

  /** Fails with 405 every client whose version matches, paired or not. Null lifts it. */
  refuseVersion(predicate: ((version: WAVersion) => boolean) | null): void {
    this.#refusedVersion = predicate
  }

  /** Shows new sockets a certificate chain with this flaw, which a client should refuse. Null lifts it. */
  forgeCertificate(forgery: Forgery | null): void {
    this.#identity = new ServerIdentity(forgery)
  }

  async close(): Promise<void> {
    this.#webSockets.close()
    for (const connection of this.#open) connection.drop()
    await Promise.all([this.#http.close(), this.media.close()])
  }

  #accept(socket: WebSocket): void {
    const connection = new Connection(socket, {
      server: this.#identity,
      admit: (admitted, client) => this.#admit(admitted, client),
      onError: (error) => queueMicrotask(() => this.emit('clientError', error)),
    })
    this.#accepted++
    this.#open.add(connection)
    void connection.closed.then(() => this.#open.delete(connection))
  }

  #admit(connection: Connection, client: Client): StanzaHandler | undefined {
    const { primary, secondary, tertiary } = client.payload.userAgent?.appVersion ?? {}
    const version: WAVersion = [primary ?? 0, secondary ?? 0, tertiary ?? 0]
    this.#network.record(this.versionsSeen, version)
    if (this.#refusedVersion?.(version)) return refuse(connection, 405)
    if (client.payload.devicePairingData) return this.#network.pairing.admit(connection, client)
    return logIn(this.#network, connection, client)
  }
}
