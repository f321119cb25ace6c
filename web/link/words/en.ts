import { PAIRING_WORDS } from '../../shared/pairing'

/** `*stars*` make bold, and `{name}` is the tenant's. */
export const en = {
  title: 'Connect your WhatsApp',
  consent: '{name} will be able to read and send messages as your number.',
  someone: 'Whoever sent you this link',
  language: 'Language',
  loading: 'Loading…',
  how: 'How to connect',
  byQr: 'Scan a QR code',
  byCode: 'Type a code',
  numberLabel: 'Your WhatsApp number',
  numberHelp: 'Start with + and the country code.',
  getCode: 'Get a code',
  changeNumber: 'Change the number',
  waiting: 'Waiting for your phone…',
  gettingCode: 'Getting a new code…',
  newCode: 'Get a new code',
  linked: 'WhatsApp is connected',
  linkedHelp: 'You can close this page. To disconnect later, remove this device under *Linked devices* in WhatsApp.',
  back: 'Back to {name}',
  pairing: PAIRING_WORDS,
  /** What happened, and what to do. */
  troubles: {
    broken: ['This link does not work', 'Check that you opened the whole address, or ask for a new one.'],
    expired: ['This link has expired', 'Ask whoever sent it for a new one.'],
    used: ['This link has been used already', 'Ask whoever sent it for a new one.'],
    unavailable: ['This link is not available', 'Contact whoever sent it to you.'],
    badNumber: ['That number does not look right', 'Type the whole number, starting with + and the country code.'],
    refused: ['WhatsApp gave no code for this number', 'Check the number, wait a few minutes and try again.'],
    passkey: [
      'This account cannot be connected yet',
      'WhatsApp asks it for a passkey, which this page cannot use. Try another number.',
    ],
    banned: ['WhatsApp has blocked this connection', 'Open WhatsApp on the phone and follow what it says.'],
    lapsed: ['The code ran out', 'Have the phone at hand, then ask for a new one.'],
    noCode: ['There is no code at the moment', 'Have the phone at hand, then ask for a new one.'],
    tooMany: ['Too many tries', 'Wait ten minutes, then try again.'],
    noWhatsApp: ['WhatsApp is not answering', 'Try again in a moment.'],
    offline: ['No connection', 'Check that you are online.'],
    failed: [
      'Something went wrong on our side',
      'Try again in a moment. If it goes on, tell whoever sent you this link.',
    ],
  } satisfies Record<string, [string, string]>,
}

export type Words = typeof en
