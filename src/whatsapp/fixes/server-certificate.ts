import {
  Curve,
  generateSignalPubKey,
  type KeyPair,
  makeNoiseHandler,
  NOISE_WA_HEADER,
  proto,
  toNumber,
  WA_CERT_DETAILS,
  type WASocket,
} from '@whiskeysockets/baileys'
import { SECOND } from '../../platform/base/time.js'
import { libsignalModule } from '../libsignal.js'
import type { BaileysLogger } from '../quiet-logger.js'

type Details = proto.CertChain.NoiseCertificate.IDetails

interface Signatures {
  verifySignature(publicKey: Uint8Array, message: Uint8Array, signature: Uint8Array): boolean
}

export interface CertificateCheck {
  /** WhatsApp's by default. */
  rootKey?: Buffer
  logger: BaileysLogger
  /** Called before the client has said who it is. It must cut the socket at once. */
  onUntrusted(): void
}

/**
 * Baileys throws away the result of both signature checks on the server's certificates, and never compares the key
 * that they vouch for with the one that the server used, so it would log in to anyone. This opens the server's hello a
 * second time and checks it. That takes the socket's ephemeral key, which is the first pair that `dial` makes.
 */
export function dialTrusted(dial: () => WASocket, { rootKey, logger, onUntrusted }: CertificateCheck): WASocket {
  const generate = Curve.generateKeyPair
  const made: KeyPair[] = []
  Curve.generateKeyPair = () => {
    const pair = generate()
    made.push(pair)
    return pair
  }
  let socket: WASocket
  try {
    socket = dial()
  } finally {
    Curve.generateKeyPair = generate
  }
  socket.ws.once('frame', (hello: Uint8Array) => {
    const [ephemeral] = made
    if (!ephemeral || !isTrusted(hello, ephemeral, rootKey ?? WA_CERT_DETAILS.PUBLIC_KEY, logger)) onUntrusted()
  })
  return socket
}

function isTrusted(hello: Uint8Array, keyPair: KeyPair, rootKey: Buffer, logger: BaileysLogger): boolean {
  try {
    const { ephemeral, static: sealedKey, payload } = proto.HandshakeMessage.decode(hello).serverHello ?? {}
    if (!ephemeral || !sealedKey || !payload) return false
    const noise = makeNoiseHandler({ keyPair, NOISE_HEADER: NOISE_WA_HEADER, logger })
    noise.authenticate(ephemeral)
    noise.mixIntoKey(Curve.sharedKey(keyPair.private, ephemeral))
    const serverKey = Buffer.from(noise.decrypt(sealedKey))
    noise.mixIntoKey(Curve.sharedKey(keyPair.private, serverKey))
    const chain = proto.CertChain.decode(noise.decrypt(payload))
    const intermediate = vouchedFor({ key: rootKey, serial: WA_CERT_DETAILS.SERIAL }, chain.intermediate)
    const leaf = intermediate && vouchedFor(intermediate, chain.leaf)
    return !!leaf?.key && serverKey.equals(leaf.key)
  } catch {
    return false
  }
}

function vouchedFor(issuer: Details, certificate?: proto.CertChain.INoiseCertificate | null): Details | undefined {
  const { details, signature } = certificate ?? {}
  if (!issuer.key || !details || !signature) return undefined
  const { verifySignature } = libsignalModule<Signatures>('src/curve.js')
  if (!verifySignature(generateSignalPubKey(Buffer.from(issuer.key)), details, signature)) return undefined
  const subject = proto.CertChain.NoiseCertificate.Details.decode(details)
  const now = Date.now() / SECOND
  const current = now >= toNumber(subject.notBefore) && now <= (toNumber(subject.notAfter) || now)
  return current && (subject.issuerSerial ?? 0) === (issuer.serial ?? 0) ? subject : undefined
}
