import { type BinaryNode, DisconnectReason } from '@whiskeysockets/baileys'
import { DAY, SECOND } from '../platform/base/time.js'
import type { Ban, CloseCause } from './types.js'

const TEMPORARY_BAN = 402
/** A longer `expire` cannot be a count of seconds. */
const LONGEST_BAN_MS = 3650 * DAY

/** Baileys' errors carry the attributes of a `failure`, and the child of a `stream:error` or else that stanza itself. */
interface CloseError extends Error {
  output?: { statusCode?: number }
  data?: unknown
}

export function closeCauseOf(error: CloseError | undefined): CloseCause {
  const message = error?.message ?? 'Connection closed'
  const code = error?.output?.statusCode ?? DisconnectReason.badSession
  if (message === 'Connection Failure') return refusal(code, message, error?.data as BinaryNode['attrs'])
  if (message.startsWith('Stream Errored')) return streamError(code, message, error?.data as BinaryNode)
  // Baileys reports the HTTP status of a failed upgrade in the same field. A 401 from some proxy on the way is not
  // WhatsApp logging the number out, and must not cost it its credentials.
  const beforeLogin = message.startsWith('WebSocket Error') && ![405, 429, 503].includes(code)
  return { by: 'server', code: beforeLogin ? DisconnectReason.connectionLost : code, message }
}

function refusal(code: number, fallback: string, attrs: BinaryNode['attrs'] = {}): CloseCause {
  const words = [attrs.message, attrs.logout_message_header, attrs.logout_message_subtext].filter(Boolean)
  const message = words.join(' ') || fallback
  return { by: 'server', code, message, stanza: 'failure', ...(code === TEMPORARY_BAN && { ban: banOf(attrs) }) }
}

/** A `conflict` outranks the code, which Baileys reads first. Only one that says so removes the device. */
function streamError(code: number, message: string, { tag, attrs }: BinaryNode): CloseCause {
  const cause = { by: 'server', code, message, stanza: 'stream:error' } as const
  const { loggedOut, connectionReplaced, badSession } = DisconnectReason
  if (tag === 'conflict') return { ...cause, code: attrs.type === 'device_removed' ? loggedOut : connectionReplaced }
  // If the device is gone, the next login says so.
  if (code === loggedOut) return { ...cause, code: badSession, message: `${message}, code ${code}` }
  return code === TEMPORARY_BAN ? { ...cause, ban: banOf({ expire: attrs.expire ?? '' }) } : cause
}

function banOf({ code, expire }: BinaryNode['attrs']): Ban {
  const ms = Number(expire) * SECOND
  return { code: Number(code) || undefined, until: ms > 0 && ms <= LONGEST_BAN_MS ? Date.now() + ms : undefined }
}
