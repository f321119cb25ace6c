import type { WASocket } from '@whiskeysockets/baileys'

/**
 * Baileys issues a privacy token after every error 463, however recent the last one: a further approach to a stranger
 * by a number that is restricted for just that. Its listener does nothing else that the gateway uses. Call this before
 * adding another.
 */
export function issueNoTokensOnRefusal({ ws }: WASocket): void {
  ws.removeAllListeners('CB:ack,class:message')
}
