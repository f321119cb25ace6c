import {
  type AuthenticationCreds,
  DEFAULT_CONNECTION_CONFIG,
  isLidUser,
  isPnUser,
  jidDecode,
  type SignalDataSet,
  type SignalKeyStoreWithTransaction,
  type SignalRepositoryWithLIDStore,
  type SocketConfig,
} from '@whiskeysockets/baileys'
import { Lanes } from '../platform/base/lanes.js'
import { dropSpentChains } from './fixes/spent-chains.js'
import { tryDecryptionsOnCopies } from './fixes/trial-decryption.js'
import { assertSignedPreKey } from './fixes/unchecked-pre-keys.js'
import type { KeyStore } from './key-store.js'
import type { BaileysLogger } from './quiet-logger.js'
import { allClosed, isOpenInDoubt, merged, openSessionIn, type StoredSessions } from './session-record.js'
import type { JournalEntry } from './types.js'

type LidLookup = Parameters<SocketConfig['makeSignalRepository']>[2]

/** A step whose result must not leave the process before `committed` has resolved. */
interface Taken<T> {
  result: T
  committed: Promise<void>
}

/** Runs one decryption, committing the entry made from its plaintext together with the ratchet step. */
export type JournalledStep = (entryFor: (plaintext: Uint8Array) => JournalEntry) => Promise<Taken<Uint8Array>>

export interface Ratchet extends SignalRepositoryWithLIDStore {
  /** Nothing more is encrypted in the sessions with these devices, but a message that comes late can still be read. */
  closeSessions(jids: string[]): Promise<void>
}

export interface RatchetOptions {
  creds: AuthenticationCreds
  keys: KeyStore
  logger: BaileysLogger
  lookUpLids: LidLookup
  decrypt(ciphertext: Uint8Array, step: JournalledStep): Promise<Uint8Array>
}

/**
 * Baileys' Signal repository, with each step of a ratchet made atomic and committed before its result is sent on.
 * A plaintext is therefore on disk before its receipt goes out, and a sending key is spent on disk before its
 * ciphertext does. Steps run one at a time, so that a send and a receive cannot overwrite each other's session.
 *
 * A session is closed and never deleted: sends run ahead of the messages that wait to be read, so whatever would delete
 * a record in its turn may find a newer session in it, which the messages behind it need.
 */
export function durableRatchet({ creds, keys, logger, lookUpLids, decrypt }: RatchetOptions): Ratchet {
  tryDecryptionsOnCopies()
  const steps = new Lanes()
  let staged: Record<string, Record<string, unknown>> | undefined

  const stagingKeys: SignalKeyStoreWithTransaction = {
    async get(type, ids) {
      const found: Record<string, unknown> = await keys.get(type, ids)
      for (const id of ids) if (staged?.[type] && id in staged[type]) found[id] = staged[type][id] ?? undefined
      return found as never
    },
    async set(data) {
      // LID pairs are learned outside any step too, and hold whether or not the step that is running succeeds.
      if (!staged || data['lid-mapping']) return keys.set(data)
      const { session = {}, ...others } = data
      for (const [type, values] of Object.entries(others)) stage(type, values)
      for (const [address, record] of Object.entries(session) as [string, StoredSessions | null][]) {
        // Baileys deletes a record at the first message of a new identity.
        if (record) storeRecord(address, record)
        else await closeRecord(address)
      }
    },
    transaction: (work) => work(),
    isInTransaction: () => false,
  }

  function stage(type: string, values: Record<string, unknown>): void {
    if (staged) staged[type] = { ...staged[type], ...values }
  }

  async function readRecord(address: string): Promise<StoredSessions | undefined> {
    return (await stagingKeys.get('session', [address]))[address] as StoredSessions | undefined
  }

  function storeRecord(address: string, record: StoredSessions): void {
    dropSpentChains(record)
    stage('session', { [address]: isOpenInDoubt(record) ? allClosed(record) : record })
  }

  async function closeRecord(address: string): Promise<void> {
    const record = await readRecord(address)
    if (record) stage('session', { [address]: allClosed(record) })
  }

  /** The next step need not wait for this one's commit, and so can share it. */
  function take<T>(work: () => Promise<T>, entryFor?: (result: T) => JournalEntry): Promise<Taken<T>> {
    return steps.run('', async () => {
      staged = {}
      try {
        const result = await work()
        return { result, committed: keys.commit(staged as SignalDataSet, entryFor?.(result)) }
      } finally {
        staged = undefined
      }
    })
  }

  async function step<T>(work: () => Promise<T>): Promise<T> {
    const { result, committed } = await take(work)
    await committed
    return result
  }

  // A look-up that throws would make Baileys refuse the message it was made for.
  const lookUp: LidLookup = async (jids) => lookUpLids?.(jids).catch(() => [])
  const inner = DEFAULT_CONNECTION_CONFIG.makeSignalRepository({ creds, keys: stagingKeys }, logger, lookUp)

  async function closeSessions(jids: string[]): Promise<void> {
    for (const jid of jids) await closeRecord(inner.jidToSignalProtocolAddress(jid))
  }

  /**
   * Refiles the sessions of a user's devices from the number to the LID. Baileys' own way overwrites what the LID has
   * already, and leaves behind a record without an open session.
   */
  async function migrateSession(from: string, to: string): ReturnType<Ratchet['migrateSession']> {
    const [pn, lid] = [jidDecode(from), jidDecode(to)]
    if (!pn || !lid || !isPnUser(from) || !isLidUser(to)) return { migrated: 0, skipped: 0, total: 0 }
    const listed = (await stagingKeys.get('device-list', [pn.user]))[pn.user] ?? []
    const ids = new Set([pn.device ?? 0, ...listed.map(Number)])
    let migrated = 0
    for (const id of ids) {
      const earlier = await readRecord(`${pn.user}.${id}`)
      if (!earlier) continue
      const address = inner.jidToSignalProtocolAddress(`${lid.user}:${id}@lid`)
      stage('session', { [address]: merged(earlier, await readRecord(address)), [`${pn.user}.${id}`]: null })
      migrated++
    }
    return { migrated, skipped: ids.size - migrated, total: ids.size }
  }

  return {
    ...inner,
    // Baileys would decode the whole record to tell. A number's session may be filed under its LID, which it looks up.
    async validateSession(jid) {
      if (!isLidUser(jid)) return inner.validateSession(jid)
      const record = await readRecord(inner.jidToSignalProtocolAddress(jid))
      return { exists: typeof openSessionIn(record)?.registrationId === 'number' }
    },
    closeSessions: (jids) => step(() => closeSessions(jids)),
    decryptMessage: (options) =>
      decrypt(options.ciphertext, (entry) => take(() => inner.decryptMessage(options), entry)),
    decryptGroupMessage: (options) =>
      decrypt(options.msg, (entry) => take(() => inner.decryptGroupMessage(options), entry)),
    encryptMessage: (options) => step(() => inner.encryptMessage(options)),
    encryptGroupMessage: (options) => step(() => inner.encryptGroupMessage(options)),
    processSenderKeyDistributionMessage: (options) => step(() => inner.processSenderKeyDistributionMessage(options)),
    getSenderKeyDistributionMessage: (options) => step(() => inner.getSenderKeyDistributionMessage(options)),
    async injectE2ESession(options) {
      assertSignedPreKey(options.session)
      // Nothing of a new session leaves before an encryption in it is committed, and so the two can share that commit.
      const { committed } = await take(() => inner.injectE2ESession(options))
      // A failure has cut the socket already.
      committed.catch(() => {})
    },
    migrateSession: (from, to) => step(() => migrateSession(from, to)),
    deleteSession: (jids) => step(() => closeSessions(jids)),
  }
}
