import type { MessageError } from '../../records/archive/view.js'
import type { Manners } from '../behavior/manners.js'
export interface Summary extends Manners {
  instanceId: string
  fromPhone: string
  chatJid: string
  type: string
  /** The text, or a label for a message that has none. */
  message: string
  createdAt: string
  /** The HTTP status that the instance wants for a refusal. */
  refusalStatus: 200 | 429
}

export interface Accepted extends Summary {
  messageId: string
  /** Of the text that follows a kind without a caption. */
  textMessageId?: string
  /** Whether the client asked for the queue. A synchronous send that is slow to reach the wire has that status too. */
  queued: boolean
  delayMs: number
}

export type SendOutcome =
  | (Accepted & { status: 'sent'; confirmed: boolean })
  | (Accepted & { status: 'queued' })
  /** With a `messageId`, WhatsApp refused it. Without, the gate did, and waiting will not help. */
  | (Summary & { status: 'failed'; messageId?: string; rule: string; reason: string })
  | (Summary & { status: 'rate_limited'; rule: string; reason: string; waitMs: number })

export const failed = (accepted: Accepted, { code, message }: MessageError): SendOutcome => ({
  ...accepted,
  status: 'failed',
  rule: code,
  reason: message,
})
