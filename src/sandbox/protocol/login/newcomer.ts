import { randomBytes, randomInt } from 'node:crypto'
import {
  type BinaryNode,
  getBinaryNodeChild,
  hmacSign,
  jidDecode,
  proto,
  S_WHATSAPP_NET,
  WA_ADV_ACCOUNT_SIG_PREFIX,
  WA_ADV_DEVICE_SIG_PREFIX,
} from '@whiskeysockets/baileys'
import type { Countdown } from '../../controls/countdown.js'
import { SandboxError } from '../../errors.js'
import type { Account } from '../../people/account.js'
import { verifySignature } from '../signal/curve.js'
import {
  iqError,
  iqResult,
  node,
  notification,
  requiredBytes,
  requiredChild,
  StanzaError,
  seconds,
  stanzaId,
  streamError,
} from '../stanza.js'
import type { Connection } from './connection.js'
import { Device, type DeviceRegistration } from './device.js'
import type { Client } from './noise.js'
import type { CodeRequest } from './pair-code.js'

const QR_REFS = 6
const ANSWER_TIMEOUT_MS = 30_000

interface Expectation {
  matches(stanza: BinaryNode): boolean
  resolve(stanza: BinaryNode): void
}

/** The socket of a client that has yet to be paired. */
export class Newcomer {
  readonly connection: Connection
  readonly registration: DeviceRegistration
  readonly refs: string[] = Array.from({ length: QR_REFS }, () => `2@${randomBytes(24).toString('base64')}`)
  /** Secrets that predate a refresh. Only a QR carries one, so the server knows just those that it was shown. */
  readonly retiredSecrets = new Set<string>()
  codeRequest: CodeRequest | undefined
  readonly #refusedCodes: Countdown<true>
  readonly #expectations = new Set<Expectation>()
  #refreshId: string | undefined
  #needsPasskey = false

  constructor(connection: Connection, client: Client, refusedCodes: Countdown<true>) {
    this.connection = connection
    this.registration = readRegistration(client)
    this.#refusedCodes = refusedCodes
    const refs = this.refs.map((ref) => node('ref', {}, Buffer.from(ref)))
    connection.send(serverIq(node('pair-device', {}, refs)))
  }

  /** Whether the client has yet to acknowledge a request for a new secret. */
  get refreshing(): boolean {
    return this.#refreshId !== undefined
  }

  handle(stanza: BinaryNode): void {
    const { tag, attrs } = stanza
    if (tag === 'ack' && attrs.id === this.#refreshId) this.#refreshId = undefined
    if (tag === 'iq' && (attrs.type === 'get' || attrs.type === 'set')) this.connection.send(this.#answer(stanza))
    for (const expectation of this.#expectations) {
      if (expectation.matches(stanza)) expectation.resolve(stanza)
    }
  }

  refresh(): void {
    const request = notification('companion_reg_refresh', [node('companion_reg_refresh')])
    this.#refreshId = request.attrs.id
    this.connection.send(request)
  }

  requirePasskey(): void {
    this.#needsPasskey = true
    this.connection.send(notification('passkey_prologue_request', [node('passkey_request_options')]))
  }

  /** Sends a stanza and waits for the one that answers it. */
  ask(stanza: BinaryNode, matches: Expectation['matches']): Promise<BinaryNode> {
    return new Promise((resolve, reject) => {
      const stop = (): void => {
        clearTimeout(timer)
        this.#expectations.delete(expectation)
      }
      const fail = (reason: string): void => {
        stop()
        reject(new SandboxError('pairing_failed', reason))
      }
      const timer = setTimeout(fail, ANSWER_TIMEOUT_MS, 'The client did not answer the phone')
      const expectation: Expectation = {
        matches,
        resolve(answer) {
          stop()
          resolve(answer)
        },
      }
      this.#expectations.add(expectation)
      void this.connection.closed.then(() => fail('The client closed its socket before the pairing was complete'))
      this.connection.send(stanza)
    })
  }

  /** The phone vouches for the client's identity key, the client countersigns, and is told to log in. */
  async pair(account: Account, secret: Buffer): Promise<void> {
    if (this.#needsPasskey) throw new SandboxError('pairing_failed', 'This pairing needs a passkey')
    const phoneKey = account.phone.keys.identity
    const { identityKey } = this.registration.keys
    const device = new Device(account.phone, account.nextDeviceId(), this.registration)

    const details = proto.ADVDeviceIdentity.encode({
      rawId: randomInt(2 ** 31),
      timestamp: seconds(),
      keyIndex: device.id,
    }).finish()
    const signed = proto.ADVSignedDeviceIdentity.encode({
      details,
      accountSignatureKey: phoneKey.public,
      accountSignature: phoneKey.sign(Buffer.concat([WA_ADV_ACCOUNT_SIG_PREFIX, details, identityKey])),
    }).finish()
    const sealed = proto.ADVSignedDeviceIdentityHMAC.encode({ details: signed, hmac: hmacSign(signed, secret) })
    const offer = serverIq(
      node('pair-success', {}, [
        node('device-identity', {}, sealed.finish()),
        node('device', { jid: device.jid, lid: device.lid }),
        node('platform', { name: 'smba' }),
        node('biz', { name: account.profile.name }),
      ]),
    )
    const answer = await this.ask(offer, ({ tag, attrs }) => tag === 'iq' && attrs.id === offer.attrs.id)

    const countersigned = requiredBytes(requiredChild(answer, 'pair-device-sign'), 'device-identity')
    const { deviceSignature } = proto.ADVSignedDeviceIdentity.decode(countersigned)
    const statement = Buffer.concat([WA_ADV_DEVICE_SIG_PREFIX, details, identityKey, phoneKey.public])
    if (!deviceSignature || !verifySignature(identityKey, statement, deviceSignature)) {
      this.connection.end(streamError(401))
      throw new SandboxError('pairing_failed', "The client's signature does not match its identity key")
    }
    account.link(device)
    this.connection.end(streamError(515))
  }

  #answer(iq: BinaryNode): BinaryNode {
    if (iq.attrs.xmlns === 'w:p') return iqResult(iq)
    const request = getBinaryNodeChild(iq, 'link_code_companion_reg')
    if (!request) return iqError(iq, new StanzaError(401, 'not-authorized'))
    if (request.attrs.stage === 'companion_finish') return iqResult(iq)

    const number = jidDecode(request.attrs.jid)?.user
    this.codeRequest = undefined
    if (!number || this.#refusedCodes.take()) return iqError(iq, new StanzaError(400, 'bad-request'))
    const ref = Buffer.from(stanzaId())
    const wrappedKey = requiredBytes(request, 'link_code_pairing_wrapped_companion_ephemeral_pub')
    this.codeRequest = { number, ref, wrappedKey }
    return iqResult(iq, [
      node('link_code_companion_reg', { stage: 'companion_hello' }, [node('link_code_pairing_ref', {}, ref)]),
    ])
  }
}

function serverIq(child: BinaryNode): BinaryNode {
  return node('iq', { from: S_WHATSAPP_NET, type: 'set', id: stanzaId(), xmlns: 'md', t: seconds() }, [child])
}

function readRegistration({ noiseKey, payload }: Client): DeviceRegistration {
  const { eRegid, eIdent, eSkeyId, eSkeyVal, eSkeySig, deviceProps } = payload.devicePairingData ?? {}
  if (!eRegid || !eIdent || !eSkeyId || !eSkeyVal || !eSkeySig || !deviceProps) {
    throw new Error('The registration lacks a key or the description of the device')
  }
  const { os, platformType } = proto.DeviceProps.decode(deviceProps)
  return {
    noiseKey,
    keys: {
      registrationId: Buffer.from(eRegid).readUInt32BE(),
      identityKey: eIdent,
      signedPreKey: { keyId: Buffer.from(eSkeyId).readUIntBE(0, 3), publicKey: eSkeyVal, signature: eSkeySig },
    },
    browser: { os: os ?? '', platform: proto.DeviceProps.PlatformType[platformType ?? 0] ?? 'UNKNOWN' },
  }
}
