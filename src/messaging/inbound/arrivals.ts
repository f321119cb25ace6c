import type { Logger } from 'pino'
import { chatKind } from '../../platform/base/address.js'
import { Lanes } from '../../platform/base/lanes.js'
import { persist } from '../../platform/base/persist.js'
import { sleep } from '../../platform/base/time.js'
import type { Timings } from '../../platform/base/timings.js'
import { columns, onlyRow, prepared } from '../../platform/db/prepared.js'
import type { Tables } from '../../platform/db/schema.js'
import type { Db, Store, Tx } from '../../platform/db/store.js'
import type { Vault } from '../../platform/db/vault.js'
import type { Erasure } from '../../records/contacts/erasure.js'
import type { Identities } from '../../records/contacts/identities.js'
import type { Downloads } from '../../records/media/downloads.js'
import type { Journalled } from '../../whatsapp/journal.js'
import { type JournalReading, readJournal } from '../../whatsapp/journal.js'
import type { JournalEntry, Received } from '../../whatsapp/types.js'
import type { AccountChanges } from './account-changes.js'
import type { Recorder } from './recorder.js'

type Entry = Omit<Tables['journal'], 'seq'>

const insertInto = (db: Db, row: Entry) =>
  db.insertInto('journal').values(columns(row, 'instance_id', 'hash', 'payload', 'pending', 'at'))

const insertRetired = prepared(insertInto)
const insertPending = prepared((db, row: Entry) => insertInto(db, row).returning('seq'))

const retireEntry = prepared((db, { seq }: { seq: number }) =>
  db.updateTable('journal').set({ pending: 0 }).where('seq', '=', seq),
)

const emptyEntry = prepared((db, { seq }: { seq: number }) =>
  db.updateTable('journal').set({ pending: 0, payload: null }).where('seq', '=', seq),
)

/** Whether it can be recorded with no download, no question to WhatsApp and no wait for a better copy. */
const isComplete = ({ content }: Received): boolean =>
  !content.media && content.type !== 'placeholder' && content.type !== 'delete'

interface ArrivalsNeeds {
  instanceId: string
  store: Store
  vault: Vault
  log: Logger
  timings: Timings
  signal: AbortSignal
  identities: Identities
  downloads: Downloads
  recorder: Recorder
  changes: AccountChanges
}

/** Turns journal rows into archive and outbox rows, in order per chat. A row is retired by the write that uses it. */
export class Arrivals {
  /** Finds each message's chat in the order of arrival; a contact's LID and number must share a lane. */
  readonly #sorting = new Lanes()
  readonly #chats = new Lanes()

  constructor(private readonly needs: ArrivalsNeeds) {}

  /**
   * Part of the commit that steps the ratchet. With `record`, a complete message with none ahead of it is recorded there
   * too. If that write fails, the caller repeats it without, so that a fault in recording cannot hold up the receipt.
   */
  async journal(tx: Tx, entries: JournalEntry[], { record }: { record: boolean }): Promise<void> {
    const { instanceId, vault, recorder } = this.needs
    let atOnce = record
    for (const { hash, payload } of entries) {
      const reading = readJournal(payload)
      const entry = { instance_id: instanceId, hash, at: Date.now() }
      // Once one has to wait, so have those behind it.
      atOnce &&= !this.#sorting.busy && !this.#chats.busy && reading.messages.every(isComplete)
      if (atOnce) {
        for (const message of reading.messages) await recorder.recordMessage(tx, message, null)
        tx.issue(insertRetired, { ...entry, pending: 0, payload: reading.keep ? vault.seal(payload) : null })
        continue
      }
      const { seq } = onlyRow(await insertPending(tx.db, { ...entry, pending: 1, payload: vault.seal(payload) }))
      tx.afterCommit(() => this.#take(seq, reading))
    }
  }

  /** Call before the first login, so that leftovers keep their place in line. */
  async replay(): Promise<void> {
    const { instanceId, store, vault } = this.needs
    const rows = await store.db
      .selectFrom('journal')
      .select(['seq', 'payload'])
      .where('instance_id', '=', instanceId)
      .where((eb) => eb('pending', '=', eb.lit(1)))
      .orderBy('seq')
      .execute()
    for (const { seq, payload } of rows) if (payload) this.#take(seq, readJournal(vault.open(payload)))
  }

  /** Resolves once the messages of a chat that have arrived so far are recorded. */
  async settled(chat: string): Promise<void> {
    await this.#sorting.run('', async () => {})
    await this.#chats.run(chat, async () => {})
  }

  async stop(): Promise<void> {
    await this.needs.downloads.stop()
    await this.#sorting.idle()
    await this.#chats.idle()
  }

  /** The hashes stay, so that a redelivery is still recognised. The account's own payloads can hold anyone's history. */
  async eraseChat({ jids }: Erasure): Promise<void> {
    const { store, vault } = this.needs
    const kept = store.db
      .selectFrom('journal')
      .where('instance_id', '=', this.needs.instanceId)
      .where('payload', 'is not', null)
    for (const { seq } of await kept.select('seq').execute()) {
      const row = await kept.select(['payload', 'pending']).where('seq', '=', seq).executeTakeFirst()
      if (!row?.payload) continue
      const { chat, sender, fromMe } = (JSON.parse(vault.open(row.payload)) as Journalled).envelope
      if (!jids.includes(chat) && !jids.includes(sender) && (!fromMe || row.pending)) continue
      await store.write(async (tx) => tx.issue(emptyEntry, { seq }))
    }
  }

  #take(seq: number, { messages, keep }: JournalReading): void {
    const retire = async (tx: Tx): Promise<void> => tx.issue(keep ? retireEntry : emptyEntry, { seq })
    const [only] = messages
    if (only && messages.length === 1) return void this.#process(only, retire)
    void Promise.all(messages.map((message) => this.#process(message))).then((recorded) =>
      recorded.every(Boolean)
        ? this.#chats.run('', () => this.#persist(() => this.needs.store.write(retire)))
        : undefined,
    )
  }

  /** Resolves to false when the gateway stopped first, leaving the row to the next start. */
  async #process(message: Received, retire?: (tx: Tx) => Promise<void>): Promise<boolean> {
    const { store, timings, signal, identities, downloads, recorder, changes } = this.needs
    const { missing } = message.content.details
    if (message.content.type === 'placeholder' && (missing === 'absent' || missing === 'undecryptable')) {
      // The real message may yet come. The chat is not held up meanwhile.
      await sleep(missing === 'absent' ? timings.absentMs : timings.undecryptableMs, signal)
      if (signal.aborted) return false
    }
    const { done } = await this.#sorting.run('', async () => {
      const chat = await this.#persist(() => identities.canonical(store.db, message.chat))
      const { media } = message.content
      // Started now, so that the files of an album download side by side.
      const download = media && this.#persist(() => downloads.expect(message, media, signal))
      const done = this.#chats.run(chat ?? '', async () => {
        const mediaId = await download
        // Whether it counts can depend on who the admins are.
        if (message.content.type === 'delete' && chatKind(message.chat) === 'group')
          await changes.lookUpGroup(message.chat)
        if (signal.aborted) return false
        return this.#persist(() =>
          store.write(async (tx) => {
            await recorder.recordMessage(tx, message, mediaId ?? null)
            await retire?.(tx)
            return true
          }),
        )
      })
      return { done }
    })
    return Boolean(await done)
  }

  #persist<T>(work: () => Promise<T>): Promise<T | undefined> {
    return persist(work, this.needs.signal, this.needs.log)
  }
}
