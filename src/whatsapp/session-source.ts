import type { Session } from './session.js'
/** A number's way to WhatsApp, which comes and goes. */
export interface SessionSource {
  /** The session while it is logged in. */
  readonly session: Session | undefined
  /** Refuses, with the reason, while there is none. */
  requireSession(): Session
}
