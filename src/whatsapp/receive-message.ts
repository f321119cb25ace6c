import {
  type AuthenticationCreds,
  type BinaryNode,
  getAllBinaryNodeChildren,
  isJidMetaAI,
  NACK_REASONS,
  unpadRandomMax16,
  type WAMessage,
  writeRandomPadMax16,
} from '@whiskeysockets/baileys'
import { sha256 } from '../platform/base/tokens.js'
import { dropOwnAlternateAddress } from './fixes/own-address.js'
import { envelopeOf, type Journalled } from './journal.js'
import { type KeyStore, SessionClosedError } from './key-store.js'
import { isOrdinary, type MessageSteps } from './message-steps.js'
import type { JournalledStep } from './ratchet.js'
import type { Overlap } from './stanza-queue.js'
import type { Envelope, JournalEntry, Missing, SessionStorage } from './types.js'

export interface ReceiverOptions {
  creds: AuthenticationCreds
  keys: KeyStore
  storage: SessionStorage
  onDecryptFailed(): void
  /** Resolves once any history that the message announces is noted on disk. */
  takeHistory(message: WAMessage): Promise<void>
}

const entry = (identity: string | Uint8Array, journalled: Journalled): JournalEntry => ({
  hash: sha256(identity).slice(0, 32),
  payload: JSON.stringify(journalled),
})

const base64 = (bytes: Uint8Array): string => Buffer.from(bytes).toString('base64')

interface InHand {
  stanza: BinaryNode
  envelope: Envelope
  journalled: boolean
  /** The commit of its last decryption. Commits keep their order, and none follows one that failed. */
  committed?: Promise<void>
  earlier(): Promise<void>
}

/** Journals every message stanza before it is answered: its plaintext, or the fact that it had none. */
export class MessageReceiver {
  #inHand?: InHand

  constructor(private readonly options: ReceiverOptions) {}

  /** The next message is decrypted while an ordinary one waits for its commit, so a backlog shares commits. */
  async handle(stanza: BinaryNode, steps: MessageSteps, { earlier, letNextBegin }: Overlap): Promise<void> {
    const { creds, keys } = this.options
    const children = getAllBinaryNodeChildren(stanza)
    // An AI's answer is sealed with the secret of the question, and is no part of a talk with a customer.
    if (children.some(({ tag, attrs }) => tag === 'enc' && attrs.type === 'msmsg')) {
      return steps.decline(stanza, NACK_REASONS.MissingMessageSecret)
    }
    if (isJidMetaAI(stanza.attrs.from)) return steps.decline(stanza)
    dropOwnAlternateAddress(stanza, creds)
    let envelope: Envelope
    try {
      envelope = envelopeOf(stanza, creds)
    } catch {
      return steps.decline(stanza, NACK_REASONS.ParsingError)
    }
    const inHand: InHand = { stanza, envelope, journalled: false, earlier }
    this.#inHand = inHand

    const unencrypted = children.find(({ tag }) => tag === 'plaintext')?.content
    if (unencrypted instanceof Uint8Array) {
      inHand.journalled = true
      await keys.commit({}, entry(`${envelope.chat}/${envelope.id}`, { envelope, message: base64(unencrypted) }))
    } else if (!children.some(({ tag }) => tag === 'enc')) {
      const viewOnce = children.some(({ tag, attrs }) => tag === 'unavailable' && attrs.type?.startsWith('view_once'))
      await this.#journalMissing(viewOnce ? 'view_once' : 'absent')
    }
    const opened = steps.open(stanza).finally(async () => {
      // Baileys gave up without trying to decrypt. On a closed socket this throws, and the server delivers again.
      if (!inHand.journalled) await this.#journalMissing('undecryptable')
    })
    if (await opened.then(isOrdinary, () => false)) letNextBegin()
    else await earlier()
    await inHand.committed
    const message = await opened
    if (message.key.fromMe) await this.options.takeHistory(message)
    await steps.answer(stanza, message)
  }

  readonly decrypt = async (ciphertext: Uint8Array, step: JournalledStep): Promise<Uint8Array> => {
    const { keys, storage, onDecryptFailed } = this.options
    const inHand = this.#inHand
    if (!inHand) throw new SessionClosedError()
    const { envelope } = inHand
    try {
      const { result: plaintext, committed } = await step((padded) => {
        const message = unpadRandomMax16(padded)
        return entry(ciphertext, { envelope, message: base64(message) })
      })
      inHand.journalled = true
      inHand.committed = committed
      // Its failure is met in `handle`, which may get there later.
      committed.catch(() => {})
      return plaintext
    } catch (error) {
      // The first copy may be among those that are yet to be committed.
      await inHand.earlier()
      await inHand.committed
      // A redelivery cannot be decrypted, its key being spent, but it must get its receipt and not a retry request.
      const known = await keys.guard(() => storage.readJournal(entry(ciphertext, { envelope }).hash))
      if (known !== undefined) {
        inHand.journalled = true
        const message = known === null ? '' : ((JSON.parse(known) as Journalled).message ?? '')
        return writeRandomPadMax16(Buffer.from(message, 'base64'))
      }
      onDecryptFailed()
      await this.#journalMissing('undecryptable')
      throw error
    }
  }

  async #journalMissing(missing: Missing): Promise<void> {
    if (!this.#inHand) return
    const { stanza, envelope } = this.#inHand
    this.#inHand.journalled = true
    // Housekeeping between the account's devices, and reactions, leave no gap in a chat when they are lost.
    const hidden = getAllBinaryNodeChildren(stanza).some(({ attrs }) => attrs['decrypt-fail'] === 'hide')
    if (hidden || stanza.attrs.category === 'peer') return
    await this.options.keys.commit({}, entry(`${missing}/${envelope.chat}/${envelope.id}`, { envelope, missing }))
  }
}
