import type { SignalRepository } from '@whiskeysockets/baileys'
import { libsignalModule } from '../libsignal.js'

type Bundle = Parameters<SignalRepository['injectE2ESession']>[0]['session']

interface Curve {
  verifySignature(publicKey: Uint8Array, message: Uint8Array, signature: Uint8Array): boolean
}

const curve = libsignalModule<Curve>('src/curve.js')

/** Baileys' copy of libsignal takes any signature on a signed pre-key, and its `Curve.verify` ignores the verdict. */
export function assertSignedPreKey({ identityKey, signedPreKey: { publicKey, signature } }: Bundle): void {
  if (!curve.verifySignature(Buffer.from(identityKey), Buffer.from(publicKey), Buffer.from(signature))) {
    throw new Error("The device's pre-key is not signed by its identity")
  }
}
