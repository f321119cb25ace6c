import type { Phone } from '../people/phone.js'
import { type Browser, Device } from '../protocol/login/device.js'

/** What the server knows of a linked client, as JSON. The keys are public ones, in base64. */
export interface SavedLink {
  deviceId: number
  browser: Browser
  registrationId: number
  noiseKey: string
  identityKey: string
  signedPreKey: { keyId: number; publicKey: string; signature: string }
}

const text = (key: Uint8Array): string => Buffer.from(key).toString('base64')
const bytes = (key: string): Buffer => Buffer.from(key, 'base64')

export function savedLinkOf({ id, browser, noiseKey, preKeys }: Device): SavedLink {
  const { registrationId, identityKey, signedPreKey } = preKeys.published
  const { keyId, publicKey, signature } = signedPreKey
  return {
    deviceId: id,
    browser,
    registrationId,
    noiseKey: text(noiseKey),
    identityKey: text(identityKey),
    signedPreKey: { keyId, publicKey: text(publicKey), signature: text(signature) },
  }
}

/** A device that was paired long ago, so its phone sends it neither history nor keys. */
export function restoredDevice(owner: Phone, saved: SavedLink): Device {
  const { keyId, publicKey, signature } = saved.signedPreKey
  const device = new Device(owner, saved.deviceId, {
    noiseKey: bytes(saved.noiseKey),
    browser: saved.browser,
    keys: {
      registrationId: saved.registrationId,
      identityKey: bytes(saved.identityKey),
      signedPreKey: { keyId, publicKey: bytes(publicKey), signature: bytes(signature) },
    },
  })
  device.welcomed = true
  return device
}
