import {
  ALL_WA_PATCH_NAMES,
  type BinaryNode,
  type ChatMutation,
  decodePatches,
  decodeSyncdSnapshot,
  ensureLTHashStateVersion,
  getBinaryNodeChild,
  getBinaryNodeChildBuffer,
  getBinaryNodeChildren,
  type LTHashState,
  newLTHashState,
  processSyncAction,
  proto,
  S_WHATSAPP_NET,
  type WAPatchName,
  type WASocket,
} from '@whiskeysockets/baileys'
import type { Logger } from 'pino'
import { messageOf } from '../platform/base/errors.js'
import { Lanes } from '../platform/base/lanes.js'
import { Pump } from '../platform/base/pump.js'
import { backoff, MINUTE } from '../platform/base/time.js'
import { Declined } from './actions/failure.js'
import type { KeyStore } from './key-store.js'
import type { MediaTransfer } from './media-transfer.js'
import { OwnKeys } from './own-keys.js'

export interface AppStateSyncOptions {
  socket: WASocket
  keys: KeyStore
  media: Pick<MediaTransfer, 'readBlob'>
  /** Aborts when the session has closed. */
  signal: AbortSignal
  retryMs: number
  log: Logger
  /** Resolves once every change that has been reported so far is stored. */
  changesStored(): Promise<void>
}

interface Update {
  snapshot?: proto.ISyncdSnapshot
  patches: proto.ISyncdPatch[]
}

const LONGEST_WAIT_MS = 15 * MINUTE

function syncQuery(name: WAPatchName, version: number): BinaryNode {
  const attrs = { name, version: String(version), return_snapshot: String(!version) }
  return {
    tag: 'iq',
    attrs: { to: S_WHATSAPP_NET, type: 'set', xmlns: 'w:sync:app:state' },
    content: [{ tag: 'sync', attrs: {}, content: [{ tag: 'collection', attrs }] }],
  }
}

/**
 * Follows what the account's devices keep in step: its name, address book, labels and chat settings. Baileys would
 * download snapshots and large patches itself, with the faults that it has for history, while sends wait. Here a
 * collection that is behind is noted on disk, and fetched in the background until that works.
 */
export class AppStateSync {
  readonly #behind: OwnKeys<true>
  readonly #due = new Set<WAPatchName>()
  readonly #turns = new Lanes()
  readonly #pump: Pump
  #looked = false
  #failures = 0

  constructor(private readonly options: AppStateSyncOptions) {
    const { socket, keys, signal, log } = options
    this.#behind = new OwnKeys(keys, 'app-state-behind')
    this.#pump = new Pump(
      () => this.#step().catch((error) => (signal.aborted ? undefined : Promise.reject(error))),
      log,
    )
    socket.ev.on('connection.update', ({ connection }) => connection === 'open' && this.#pump.wake())
    let keyId = socket.authState.creds.myAppStateKeyId
    socket.ev.on('creds.update', ({ myAppStateKeyId = keyId }) => {
      if (myAppStateKeyId !== keyId) this.#pump.wake()
      keyId = myAppStateKeyId
    })
    signal.addEventListener('abort', () => void this.#pump.stop())
  }

  /** Notes the collections that a `server_sync` notification names, and leaves Baileys only the stanza to acknowledge. */
  async take(notification: BinaryNode): Promise<void> {
    const named = getBinaryNodeChildren(notification, 'collection').map(({ attrs }) => attrs.name)
    const names = ALL_WA_PATCH_NAMES.filter((name) => named.includes(name))
    notification.content = []
    for (const name of names) this.#due.add(name)
    await Promise.all(names.map((name) => this.#behind.set(name, true)))
    this.#pump.wake()
  }

  /** Catches up with a collection and runs `work` on its state, which nothing else changes meanwhile. */
  whenCurrent<T>(name: WAPatchName, work: (state: LTHashState) => Promise<T>): Promise<T> {
    return this.#turns.run(name, async () => work(await this.#catchUp(name)))
  }

  async #step(): Promise<number | undefined> {
    const { socket, signal, retryMs, log } = this.options
    if (!socket.authState.creds.myAppStateKeyId) return undefined
    for (const name of this.#looked ? [] : ALL_WA_PATCH_NAMES) {
      if (!(await this.#stored(name)) || (await this.#behind.get(name))) this.#due.add(name)
    }
    this.#looked = true
    let failed = false
    for (const name of [...this.#due]) {
      this.#due.delete(name)
      try {
        // A notification that came during the fetch may be about a later version.
        await this.whenCurrent(name, async () => this.#due.has(name) || this.#behind.set(name, null))
      } catch (cause) {
        signal.throwIfAborted()
        log.warn({ collection: name, error: messageOf(cause) }, "the account's settings could not be fetched")
        this.#due.add(name)
        failed = true
      }
    }
    this.#failures = failed ? this.#failures + 1 : 0
    return failed ? Date.now() + backoff(this.#failures, retryMs, LONGEST_WAIT_MS) : undefined
  }

  async #stored(name: WAPatchName): Promise<LTHashState | undefined> {
    const state = (await this.options.keys.get('app-state-sync-version', [name]))[name]
    return state && ensureLTHashStateVersion(state)
  }

  async #catchUp(name: WAPatchName): Promise<LTHashState> {
    const { socket, keys } = this.options
    const stored = await this.#stored(name)
    let state = stored ?? newLTHashState()
    let startedOver = !state.version
    for (;;) {
      const answer = await socket.query(syncQuery(name, state.version))
      const collection = getBinaryNodeChild(getBinaryNodeChild(answer, 'sync'), 'collection')
      if (!collection) throw new Declined(504, 'WhatsApp did not answer')
      const refusal = getBinaryNodeChild(collection, 'error')?.attrs.code
      if (refusal) throw new Declined(Number(refusal), `WhatsApp answered ${refusal}`)
      const update = await this.#download(collection).catch((error) => {
        throw new Declined(503, `a file with the account's settings could not be downloaded: ${messageOf(error)}`)
      })
      const { version } = state
      try {
        state = await this.#apply(name, state, update, stored?.version)
      } catch (error) {
        // Patches that do not fit what is stored, or need a key that the phone never shared: a snapshot may do.
        if (startedOver) throw error
        startedOver = true
        state = newLTHashState()
        continue
      }
      if (!stored || state.version !== version) await keys.set({ 'app-state-sync-version': { [name]: state } })
      if (collection.attrs.has_more_patches !== 'true' || state.version === version) return state
    }
  }

  async #download(collection: BinaryNode): Promise<Update> {
    const read = (blob: proto.IExternalBlobReference) => this.options.media.readBlob('md-app-state', blob)
    const reference = getBinaryNodeChildBuffer(collection, 'snapshot')
    const snapshot = reference && proto.SyncdSnapshot.decode(await read(proto.ExternalBlobReference.decode(reference)))
    const patches: proto.ISyncdPatch[] = []
    for (const { content } of getBinaryNodeChildren(getBinaryNodeChild(collection, 'patches') ?? collection, 'patch')) {
      if (!(content instanceof Uint8Array)) continue
      const patch = proto.SyncdPatch.decode(content)
      patch.version ??= { version: Number(collection.attrs.version) + 1 }
      if (patch.externalMutations) {
        const { mutations } = proto.SyncdMutations.decode(await read(patch.externalMutations))
        patch.mutations = patch.mutations.concat(mutations)
        patch.externalMutations = null
      }
      patches.push(patch)
    }
    return { snapshot, patches }
  }

  /** Reports the changes that are newer than version `known`, and gives the new state. */
  async #apply(name: WAPatchName, before: LTHashState, update: Update, known?: number): Promise<LTHashState> {
    const { socket, keys, log } = this.options
    const findKey = async (id: string) => (await keys.get('app-state-sync-key', [id]))[id]
    // As in Baileys' own settings, the collection's hash is not checked: real accounts have ones that do not add up.
    const base = update.snapshot
      ? await decodeSyncdSnapshot(name, update.snapshot, findKey, known, false)
      : { state: before, mutationMap: {} }
    const { state, mutationMap } = await decodePatches(
      name,
      update.patches,
      base.state,
      findKey,
      {},
      known,
      undefined,
      false,
    )
    const { me, accountSettings } = socket.authState.creds
    const mutations: ChatMutation[] = Object.values({ ...base.mutationMap, ...mutationMap })
    for (const mutation of mutations) {
      try {
        if (me) processSyncAction(mutation, socket.ev, me, known === undefined ? { accountSettings } : undefined)
      } catch (err) {
        log.warn({ err }, 'a change to the account could not be read')
      }
    }
    if (mutations.length) {
      // Once the new version is on disk, these changes are never sent again.
      socket.ev.flush()
      await this.options.changesStored()
    }
    return state
  }
}
