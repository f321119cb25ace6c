import { type proto, toNumber } from '@whiskeysockets/baileys'
import type { Content, MessageDetails, Missing } from '../types.js'

/** Readers by the protobuf field they understand. A new kind of message is one more entry in such a table. */
export type Readers = {
  [Field in keyof proto.IMessage]?: (value: NonNullable<proto.IMessage[Field]>) => Content | undefined
}

/** Protobuf gives absent fields as null, '' or 0; stored details leave them out. */
export const given = <T>(value: T | null | undefined): T | undefined => value || undefined

/** JSON has no NaN or infinity, and protobuf does. */
export const degrees = (value: number | null | undefined): number | undefined =>
  Number.isFinite(value) ? (value as number) : undefined

export const withDetails = (content: Content, more: MessageDetails): Content => ({
  ...content,
  details: { ...content.details, ...more },
})

export const paragraphs = (...parts: (string | null | undefined)[]): string => parts.filter(Boolean).join('\n\n')

export const some = <T>(list: T[]): T[] | undefined => (list.length ? list : undefined)

/** The facts that have a value, or nothing when none has. */
export function present<T extends object>(facts: T): T | undefined {
  const entries = Object.entries(facts).filter(([, value]) => value !== undefined)
  return entries.length ? (Object.fromEntries(entries) as T) : undefined
}

export const base64 = (bytes: Uint8Array | null | undefined): string | undefined =>
  bytes?.length ? Buffer.from(bytes).toString('base64') : undefined

export type Long = Parameters<typeof toNumber>[0]

/** Undefined, too, for a time that no calendar has. */
export const time = (seconds: Long): string | undefined =>
  (given(toNumber(seconds)) && new Date(toNumber(seconds) * 1000).toJSON()?.match(/^\d{4}-.*/)?.[0]) || undefined

export const placeholder = (missing: Missing): Content => ({
  type: 'placeholder',
  text: '',
  details: { missing, viewOnce: given(missing === 'view_once') },
})
