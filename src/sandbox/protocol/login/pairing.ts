import { setImmediate, setTimeout } from 'node:timers/promises'
import { Countdown } from '../../controls/countdown.js'
import { SandboxError } from '../../errors.js'
import type { Account } from '../../people/account.js'
import type { Connection, StanzaHandler } from './connection.js'
import { Newcomer } from './newcomer.js'
import type { Client } from './noise.js'
import { agreeOnSecret } from './pair-code.js'

/** How long a phone waits for something that the client may have sent a moment ago. */
const GRACE_MS = 1000

interface Qr {
  ref: string
  noiseKey: Buffer
  identityKey: Buffer
  secret: string
}

/** Brings unpaired sockets together with the phones that scan their QR or type their code. */
export class PairingDesk {
  readonly refusedCodes = new Countdown<true>()
  readonly #newcomers = new Set<Newcomer>()

  admit(connection: Connection, client: Client): StanzaHandler {
    const newcomer = new Newcomer(connection, client, this.refusedCodes)
    this.#newcomers.add(newcomer)
    void connection.closed.then(() => this.#newcomers.delete(newcomer))
    return (stanza) => newcomer.handle(stanza)
  }

  async scanQr(account: Account, text: string): Promise<void> {
    const qr = parseQr(text)
    const newcomer = this.#waiting().find(({ refs }) => refs.includes(qr.ref))
    if (!newcomer) throw new SandboxError('no_pairing', 'No client is waiting behind this QR: it has expired')
    const { noiseKey, keys } = newcomer.registration
    if (!qr.noiseKey.equals(noiseKey) || !qr.identityKey.equals(keys.identityKey)) {
      throw new SandboxError('invalid_qr', 'The keys in this QR are not those of the client that was given it')
    }
    if (newcomer.refreshing && !(await eventually(() => !newcomer.refreshing))) newcomer.retiredSecrets.add(qr.secret)
    if (newcomer.retiredSecrets.has(qr.secret)) {
      throw new SandboxError('pairing_failed', 'The server asked for a new pairing secret, and this QR has the old one')
    }
    await newcomer.pair(account, Buffer.from(qr.secret, 'base64'))
  }

  async typeCode(account: Account, typed: string): Promise<void> {
    const code = typed.replace(/[-\s]/g, '').toUpperCase()
    if (code.length !== 8) throw new SandboxError('invalid_code', 'A pairing code has eight characters')
    const newcomer = await eventually(() =>
      this.#waiting().findLast(({ codeRequest }) => codeRequest?.number === account.number),
    )
    if (!newcomer?.codeRequest) {
      throw new SandboxError('no_pairing', `No client has asked for a pairing code for ${account.number}`)
    }
    await newcomer.pair(account, await agreeOnSecret(newcomer, newcomer.codeRequest, account.phone, code))
  }

  refresh(staleQr?: string): void {
    for (const newcomer of this.#waiting()) {
      if (staleQr) newcomer.retiredSecrets.add(parseQr(staleQr).secret)
      newcomer.refresh()
    }
  }

  requirePasskey(): void {
    for (const newcomer of this.#waiting()) newcomer.requirePasskey()
  }

  #waiting(): Newcomer[] {
    return [...this.#newcomers].filter(({ connection }) => connection.open)
  }
}

function parseQr(text: string): Qr {
  const [ref, noiseKey, identityKey, secret] = text.slice(text.indexOf('#') + 1).split(',')
  if (!ref || !noiseKey || !identityKey || !secret) {
    throw new SandboxError('invalid_qr', 'Give the text that the QR encodes: ref,noiseKey,identityKey,secret')
  }
  return { ref, noiseKey: Buffer.from(noiseKey, 'base64'), identityKey: Buffer.from(identityKey, 'base64'), secret }
}

/** A client shows its code as soon as it has written the request, so a script can be quicker than the server. */
async function eventually<T>(find: () => T): Promise<T> {
  const deadline = Date.now() + GRACE_MS
  for (;;) {
    await setTimeout(5)
    // Sockets are read between timers and immediates: whatever had been written is now in.
    await setImmediate()
    const found = find()
    if (found || Date.now() > deadline) return found
  }
}
