import type { Core } from '../../fleet/core.js'
import type { Instance } from '../../fleet/instance/instance.js'
import { chatKind } from '../../platform/base/address.js'
import { Lanes } from '../../platform/base/lanes.js'
import { persist } from '../../platform/base/persist.js'
import { SECOND, sleep, within } from '../../platform/base/time.js'
import { columns, onlyRow, prepared } from '../../platform/db/prepared.js'
import type { Tables } from '../../platform/db/schema.js'
import type { Tx } from '../../platform/db/store.js'
import type { MediaLibrary } from '../../records/media/library.js'
import { type JournalReading, readJournal } from '../../whatsapp/journal.js'
import type { CallSignal, Change, JournalEntry, Received } from '../../whatsapp/types.js'
import { applyChange } from './changes.js'
import { storeHistory } from './history.js'
import { announceMedia, recordMessage } from './record.js'

const GROUP_WAIT_MS = 10 * SECOND

const insertEntry = prepared((db, row: Omit<Tables['journal'], 'seq'>) =>
  db
    .insertInto('journal')
    .values(columns(row, 'instance_id', 'hash', 'payload', 'pending', 'at'))
    .returning('seq'),
)

/** Whether it can be recorded with no download, no question to WhatsApp and no wait for a better copy. */
const isComplete = ({ content }: Received): boolean =>
  !content.media && content.type !== 'placeholder' && content.type !== 'delete'

/** Turns journal rows into archive and outbox rows, in order per chat. A row is retired by the write that uses it. */
export class Arrivals {
  readonly downloads: ReturnType<MediaLibrary['downloads']>
  /** Finds each message's chat in the order of arrival; a contact's LID and number must share a lane. */
  readonly #sorting = new Lanes()
  readonly #chats = new Lanes()
  readonly #changes = new Lanes()

  constructor(
    private readonly instance: Instance,
    private readonly core: Core,
  ) {
    this.downloads = core.media.downloads({
      ...instance.owner,
      transfer: () => instance.link.session?.media,
      onStored: (tx, mediaId) => announceMedia(tx, instance, core, mediaId),
    })
  }

  /** Part of the commit that steps the ratchet. A complete message with none ahead of it is recorded there too. */
  async journal(tx: Tx, { hash, payload }: JournalEntry): Promise<void> {
    const { instance, core } = this
    const reading = readJournal(payload)
    const recorded =
      !this.#sorting.busy &&
      !this.#chats.busy &&
      reading.messages.every(isComplete) &&
      (await tx.attempt(async (tx) => {
        for (const message of reading.messages) await recordMessage(tx, instance, core, message, null)
      }))
    const { seq } = onlyRow(
      await insertEntry(tx.db, {
        instance_id: instance.id,
        hash,
        payload: recorded && !reading.keep ? null : core.vault.seal(payload),
        pending: recorded ? 0 : 1,
        at: Date.now(),
      }),
    )
    if (!recorded) tx.afterCommit(() => this.#take(seq, reading))
  }

  /** Call before the first login, so that leftovers keep their place in line. */
  async replay(): Promise<void> {
    const rows = await this.core.store.db
      .selectFrom('journal')
      .select(['seq', 'payload'])
      .where('instance_id', '=', this.instance.id)
      .where((eb) => eb('pending', '=', eb.lit(1)))
      .orderBy('seq')
      .execute()
    for (const { seq, payload } of rows) if (payload) this.#take(seq, readJournal(this.core.vault.open(payload)))
  }

  /** Stores what the socket reports beside messages, in order. Calls do not wait for a history sync. */
  note(change: Change): void {
    const { instance, core } = this
    const write = <T>(work: (tx: Tx) => Promise<T>) => this.#persist(() => core.store.write(work))
    const lane = ['history', 'chat', 'star'].includes(change.type) ? 'phone' : 'live'
    this.#changes
      .run(lane, () =>
        change.type === 'history'
          ? storeHistory(instance, core, change, write)
          : core.store.write((tx) => applyChange(tx, instance, core, change)),
      )
      .catch((err) => instance.log.warn({ err, type: change.type }, 'a change to the account was not stored'))
    if (change.type === 'call') this.#screen(change.call)
  }

  /** Resolves once what has been noted so far is stored. */
  async changesStored(): Promise<void> {
    await Promise.all(['phone', 'live'].map((lane) => this.#changes.run(lane, async () => {})))
  }

  /** Resolves once the group's members are stored, or when WhatsApp does not tell. */
  async lookUpGroup(jid: string): Promise<void> {
    const asking = this.instance.link.session?.group(jid)
    if (asking) await within(GROUP_WAIT_MS, asking).catch(() => {})
    await this.#changes.run('live', async () => {})
  }

  /** Resolves once the messages of a chat that have arrived so far are recorded. */
  async settled(chat: string): Promise<void> {
    await this.#sorting.run('', async () => {})
    await this.#chats.run(chat, async () => {})
  }

  async stop(): Promise<void> {
    await this.downloads.stop()
    await this.#sorting.idle()
    await this.#chats.idle()
    await this.#changes.idle()
  }

  /** The rejection is noted at once, since the caller's hanging up that follows it would read as a missed call. */
  #screen(call: CallSignal): void {
    const { settings, link, log } = this.instance
    if (call.step !== 'offer' || !call.live || !settings.rejectCalls || !link.session) return
    link.session.actions.rejectCall(call.id, call.caller).catch((err) => log.warn({ err }, 'a call was not rejected'))
    this.note({ type: 'call', call: { ...call, step: 'reject' } })
  }

  #take(seq: number, { messages, keep }: JournalReading): void {
    const retire = async ({ db }: Tx): Promise<void> => {
      await db
        .updateTable('journal')
        .set(keep ? { pending: 0 } : { pending: 0, payload: null })
        .where('seq', '=', seq)
        .execute()
    }
    const [only] = messages
    if (only && messages.length === 1) return void this.#process(only, retire)
    void Promise.all(messages.map((message) => this.#process(message))).then((recorded) =>
      recorded.every(Boolean)
        ? this.#chats.run('', () => this.#persist(() => this.core.store.write(retire)))
        : undefined,
    )
  }

  /** Resolves to false when the gateway stopped first, leaving the row to the next start. */
  async #process(message: Received, retire?: (tx: Tx) => Promise<void>): Promise<boolean> {
    const { instance, core } = this
    const { missing } = message.content.details
    if (message.content.type === 'placeholder' && missing !== 'view_once') {
      // The real message may yet come. The chat is not held up meanwhile.
      await sleep(missing === 'absent' ? core.timings.absentMs : core.timings.undecryptableMs, instance.signal)
      if (instance.signal.aborted) return false
    }
    const { done } = await this.#sorting.run('', async () => {
      const chat = await this.#persist(() => instance.identities.canonical(core.store.db, message.chat))
      const { media } = message.content
      // Started now, so that the files of an album download side by side.
      const download = media && this.#persist(() => this.downloads.expect(message, media, instance.signal))
      const done = this.#chats.run(chat ?? '', async () => {
        const mediaId = await download
        // Whether it counts can depend on who the admins are.
        if (message.content.type === 'delete' && chatKind(message.chat) === 'group')
          await this.lookUpGroup(message.chat)
        if (instance.signal.aborted) return false
        return this.#persist(() =>
          core.store.write(async (tx) => {
            await recordMessage(tx, instance, core, message, mediaId ?? null)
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
    return persist(work, this.instance.signal, this.instance.log)
  }
}
