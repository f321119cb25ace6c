import type { Account } from '../../whatsapp/account.js'
import type { Guard } from './guard.js'
/** Asks WhatsApp what it allows the account at present. Not every account is told, so silence is no fault. */
export function askForLimits(account: Account, guard: Guard): void {
  account.askTimelock().catch(() => {})
  account.newChatQuota().then(
    (quota) => quota && guard.observe({ type: 'new-chat-quota', quota }),
    () => {},
  )
}
