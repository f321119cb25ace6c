export type LinkStatus = 'disconnected' | 'connecting' | 'connected'

export interface DisconnectReason {
  code: string
  message: string
  advice: string
  at: string
  /** When a temporary ban ends, if WhatsApp said. */
  until?: string
}
