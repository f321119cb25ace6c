import { type AuthenticationCreds, BufferJSON, jidDecode, proto } from '@whiskeysockets/baileys'
import type { KeyBatch, KeyChange } from './types.js'

// Keys and credentials are stored in the JSON form of Baileys' own auth folders, so those import as they are.

/** A session holds no bytes, and is written for every message: it is spared the slow way. */
export const encodeKey = (value: unknown, type?: string): string =>
  type === 'session' ? JSON.stringify(value) : JSON.stringify(value, BufferJSON.replacer)

export function decodeKey(type: string, text: string): unknown {
  const value = JSON.parse(text, BufferJSON.reviver)
  return type === 'app-state-sync-key' ? proto.Message.AppStateSyncKeyData.fromObject(value) : value
}

/** Baileys emits no event for most of the LID and phone pairs it learns, but it writes all of them as keys. */
export function identitiesIn(keys: KeyChange[]): KeyBatch['identities'] {
  return keys.flatMap(({ type, id, value }) =>
    type === 'lid-mapping' && value && id.endsWith('_reverse')
      ? [{ lid: `${id.slice(0, -'_reverse'.length)}@lid`, phone: `${JSON.parse(value)}@s.whatsapp.net` }]
      : [],
  )
}

/** The number that stored credentials are for. */
export const phoneIn = (credentials: string): string | undefined =>
  jidDecode((JSON.parse(credentials) as AuthenticationCreds).me?.id)?.user
