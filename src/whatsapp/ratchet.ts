import {
  type AuthenticationCreds,
  DEFAULT_CONNECTION_CONFIG,
  type SignalDataSet,
  type SignalKeyStoreWithTransaction,
  type SignalRepositoryWithLIDStore,
  type SocketConfig,
} from '@whiskeysockets/baileys'
import { Mutex } from 'async-mutex'
import { dropSpentChains, type StoredSessions } from './fixes/spent-chains.js'
import { tryDecryptionsOnCopies } from './fixes/trial-decryption.js'
import { assertSignedPreKey } from './fixes/unchecked-pre-keys.js'
import type { KeyStore } from './key-store.js'
import type { BaileysLogger } from './quiet-logger.js'
import type { JournalEntry } from './types.js'

type LidLookup = Parameters<SocketConfig['makeSignalRepository']>[2]

/** Runs one decryption, committing the entry made from its plaintext together with the ratchet step. */
export type JournalledStep = (entryFor: (plaintext: Uint8Array) => JournalEntry) => Promise<Uint8Array>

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
 * Baileys' Signal repository, with each step of a ratchet made atomic and committed before its result is used.
 * A plaintext is therefore on disk before its receipt goes out, and a sending key is spent on disk before its
 * ciphertext does. Steps run one at a time, so that a send and a receive cannot overwrite each other's session.
 */
export function durableRatchet({ creds, keys, logger, lookUpLids, decrypt }: RatchetOptions): Ratchet {
  tryDecryptionsOnCopies()
  const lock = new Mutex()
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
      for (const record of Object.values(data.session ?? {})) if (record) dropSpentChains(record as StoredSessions)
      for (const [type, values] of Object.entries(data)) staged[type] = { ...staged[type], ...values }
    },
    transaction: (work) => work(),
    isInTransaction: () => false,
  }

  async function step<T>(work: () => Promise<T>, entryFor?: (result: T) => JournalEntry): Promise<T> {
    // The commit is awaited outside the lock, so the steps of one send share it.
    const { result, committed } = await lock.runExclusive(async () => {
      staged = {}
      try {
        const result = await work()
        return { result, committed: keys.commit(staged as SignalDataSet, entryFor?.(result)) }
      } finally {
        staged = undefined
      }
    })
    await committed
    return result
  }

  // A look-up that throws would make Baileys refuse the message it was made for.
  const lookUp: LidLookup = async (jids) => lookUpLids?.(jids).catch(() => [])
  const inner = DEFAULT_CONNECTION_CONFIG.makeSignalRepository({ creds, keys: stagingKeys }, logger, lookUp)

  async function closeSessions(jids: string[]): Promise<void> {
    const records = await stagingKeys.get('session', jids.map(inner.jidToSignalProtocolAddress))
    for (const [address, stored] of Object.entries(records)) {
      // The key store hands out the very object that it caches.
      const record = structuredClone(stored)
      for (const { indexInfo } of Object.values((record as StoredSessions | undefined)?._sessions ?? {})) {
        if (indexInfo.closed === -1) indexInfo.closed = Date.now()
      }
      await stagingKeys.set({ session: { [address]: record } })
    }
  }

  return {
    ...inner,
    closeSessions: (jids) => step(() => closeSessions(jids)),
    decryptMessage: (options) =>
      decrypt(options.ciphertext, (entry) => step(() => inner.decryptMessage(options), entry)),
    decryptGroupMessage: (options) =>
      decrypt(options.msg, (entry) => step(() => inner.decryptGroupMessage(options), entry)),
    encryptMessage: (options) => step(() => inner.encryptMessage(options)),
    encryptGroupMessage: (options) => step(() => inner.encryptGroupMessage(options)),
    processSenderKeyDistributionMessage: (options) => step(() => inner.processSenderKeyDistributionMessage(options)),
    getSenderKeyDistributionMessage: (options) => step(() => inner.getSenderKeyDistributionMessage(options)),
    async injectE2ESession(options) {
      assertSignedPreKey(options.session)
      await step(() => inner.injectE2ESession(options))
    },
    migrateSession: (from, to) => step(() => inner.migrateSession(from, to)),
    deleteSession: (jids) => step(() => inner.deleteSession(jids)),
  }
}
