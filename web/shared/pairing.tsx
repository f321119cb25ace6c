import type { ComponentChildren } from 'preact'
import { CopyButton } from './copy-button'
import { address } from './format'
import { Phrase } from './phrase'

export const PAIRING_WORDS = {
  code: 'Pairing code',
  codeFor: 'Code for',
  copy: 'Copy code',
  copied: 'Copied',
  selectToCopy: 'Select it to copy',
  qr: 'QR code to scan with WhatsApp',
  open: 'Open *WhatsApp* on the phone.',
  menu: 'In the menu or in Settings, choose *Linked devices*, then *Link a device*.',
  type: 'Tap *Link with phone number instead* and type this code.',
  scan: 'Point the camera at this QR code.',
}

interface Props {
  pairingCode: string | null
  /** The number that the code is for. WhatsApp gives a code for a mistyped number too, and only this shows the mistake. */
  pairingPhone?: string | null
  qrCode: string | null
  words?: typeof PAIRING_WORDS
  /** Further buttons beside a code. */
  children?: ComponentChildren
}

/** The current code or QR, with the steps to follow on the phone. */
export const Pairing = ({ pairingCode, pairingPhone, qrCode, words = PAIRING_WORDS, children }: Props) => (
  <div class="pairing">
    <div class="pairing-secret">
      {pairingCode ? (
        <>
          {pairingPhone && (
            <p class="pairing-phone">
              {words.codeFor} <b dir="ltr">{address(pairingPhone)}</b>
            </p>
          )}
          <output class="pairing-code" aria-label={words.code} dir="ltr" translate={false}>
            {pairingCode}
          </output>
          <div class="row">
            <CopyButton text={pairingCode} label={words.copy} copied={words.copied} failed={words.selectToCopy} />
            {children}
          </div>
        </>
      ) : (
        qrCode && <img class="pairing-qr" src={qrCode} alt={words.qr} />
      )}
    </div>
    <ol class="steps">
      {[words.open, words.menu, pairingCode ? words.type : words.scan].map((step) => (
        <li key={step}>
          <span>
            <Phrase text={step} />
          </span>
        </li>
      ))}
    </ol>
  </div>
)
