import { randomBytes, randomInt } from 'node:crypto'
import {
  ALL_WA_PATCH_NAMES,
  type BinaryNode,
  type ChatModification,
  type ChatMutation,
  chatModificationToAppPatch,
  decodeSyncdPatch,
  encodeSyncdPatch,
  getBinaryNodeChildBuffer,
  getBinaryNodeChildren,
  type LTHashState,
  newLTHashState,
  proto,
  type WAPatchName,
} from '@whiskeysockets/baileys'
import type { Network } from '../../network.js'
import type { Account } from '../../people/account.js'
import type { Phone } from '../../people/phone.js'
import type { IqRoutes } from '../queries/iq.js'
import { node, notification, requiredChild, StanzaError } from '../stanza.js'

interface Collection {
  state: LTHashState
  /** Encoded; the patch that makes version n is at n - 1. */
  patches: Uint8Array[]
  /** The latest record of each setting, by its index, and the MAC over them all. */
  records: Map<string, proto.ISyncdRecord>
  mac?: Uint8Array | null
}

export interface Label {
  name: string
  /** An index into WhatsApp's palette. */
  color: number
}

/** What an account's devices keep in step through encrypted patches: its name, address book, labels and chat settings. */
export class AppState {
  readonly savedContacts = new Map<string, string>()
  readonly labels = new Map<string, Label>()
  readonly #network: Network
  readonly #account: Account
  readonly #keyId = randomBytes(6)
  readonly #key: proto.Message.IAppStateSyncKeyData = {
    keyData: randomBytes(32),
    fingerprint: { rawId: randomInt(2 ** 31), currentIndex: 0, deviceIndexes: [0] },
    timestamp: Date.now(),
  }
  readonly #collections = new Map<WAPatchName, Collection>()
  /** Each patch builds on the hash of the one before, so the phone's and the client's take turns. */
  #turn: Promise<unknown> = Promise.resolve()

  constructor(network: Network, account: Account) {
    this.#network = network
    this.#account = account
  }

  keyShare(): proto.Message.IProtocolMessage {
    return {
      type: proto.Message.ProtocolMessage.Type.APP_STATE_SYNC_KEY_SHARE,
      appStateSyncKeyShare: { keys: [{ keyId: { keyId: this.#keyId }, keyData: this.#key }] },
    }
  }

  saveContact(contact: Phone, name: string): Promise<void> {
    this.savedContacts.set(contact.number, name)
    const action = { fullName: name, lidJid: contact.lid, saveOnPrimaryAddressbook: true }
    return this.change({ contact: action }, contact.jid)
  }

  /** Makes a change on the phone, and tells the client to sync. */
  change(modification: ChatModification, jid = ''): Promise<void> {
    const change = chatModificationToAppPatch(modification, jid)
    return this.#inTurn(async () => {
      const collection = this.#collection(change.type)
      const { patch } = await encodeSyncdPatch(change, this.#keyId.toString('base64'), collection.state, this.#findKey)
      await this.#append(change.type, patch)
      const changed = node('collection', { name: change.type, version: collection.state.version })
      this.#account.device?.pending.post(notification('server_sync', [changed]))
    })
  }

  /** Answers one `collection` of a sync request: takes its patch if it has one, or else returns those it lacks. */
  sync(request: BinaryNode): Promise<BinaryNode> {
    return this.#inTurn(async () => {
      const name = ALL_WA_PATCH_NAMES.find((known) => known === request.attrs.name)
      if (!name) throw new StanzaError(400, 'bad-request')
      const collection = this.#collection(name)
      const known = Number(request.attrs.version ?? 0)
      const { version } = collection.state
      const offered = getBinaryNodeChildBuffer(request, 'patch')
      if (this.#network.media.syncAsFiles && version && !offered && request.attrs.return_snapshot === 'true') {
        return node('collection', { name, version }, [this.#snapshot(collection)])
      }
      const missed = collection.patches.slice(known).map((patch) => this.#patch(patch))
      if (offered && known !== collection.state.version) {
        const conflict = node('error', { code: 409, text: 'conflict' })
        return node('collection', { name, type: 'error' }, [conflict, node('patches', {}, missed)])
      }
      if (offered) await this.#append(name, proto.SyncdPatch.decode(offered))
      const content = missed.length > 0 ? [node('patches', {}, missed)] : undefined
      return node('collection', { name, version: collection.state.version }, content)
    })
  }

  #snapshot({ state: { version }, records, mac }: Collection): BinaryNode {
    const snapshot = { version: { version }, records: [...records.values()], mac, keyId: { id: this.#keyId } }
    const reference = this.#host(proto.SyncdSnapshot.encode(snapshot).finish())
    return node('snapshot', {}, proto.ExternalBlobReference.encode(reference).finish())
  }

  /** WhatsApp puts only a large patch's mutations in a file. Here it is any patch's, so that clients meet the case. */
  #patch(encoded: Uint8Array): BinaryNode {
    if (!this.#network.media.syncAsFiles) return node('patch', {}, encoded)
    const { mutations, ...patch } = proto.SyncdPatch.decode(encoded)
    const externalMutations = this.#host(proto.SyncdMutations.encode({ mutations }).finish())
    return node('patch', {}, proto.SyncdPatch.encode({ ...patch, externalMutations }).finish())
  }

  #host(content: Uint8Array): proto.IExternalBlobReference {
    const { fileLength: fileSizeBytes, ...file } = this.#network.media.putBlob('md-app-state', content)
    return { ...file, fileSizeBytes }
  }

  async #append(name: WAPatchName, unnumbered: proto.ISyncdPatch): Promise<void> {
    const collection = this.#collection(name)
    const version = collection.state.version + 1
    const patch = { ...unnumbered, version: { version } }
    const apply = (mutation: ChatMutation): void => this.#apply(mutation)
    const hashed = await decodeSyncdPatch(patch, name, collection.state, this.#findKey, apply, true).catch(() => {
      throw new StanzaError(400, 'bad-request')
    })
    collection.state = { ...hashed, version }
    collection.mac = patch.snapshotMac
    for (const { operation, record } of patch.mutations ?? []) {
      const index = Buffer.from(record?.index?.blob ?? []).toString('base64')
      if (record && operation !== proto.SyncdMutation.SyncdOperation.REMOVE) collection.records.set(index, record)
      else collection.records.delete(index)
    }
    collection.patches.push(proto.SyncdPatch.encode(patch).finish())
  }

  #apply(mutation: ChatMutation): void {
    const [kind, subject = '', ...rest] = mutation.index
    const { pushNameSetting, labelEditAction: label, contactAction } = mutation.syncAction.value ?? {}
    if (pushNameSetting?.name) this.#account.phone.name = pushNameSetting.name
    else if (label?.deleted) this.labels.delete(subject)
    else if (label) this.labels.set(subject, { name: label.name ?? '', color: label.color ?? 0 })
    else if (kind === 'contact') this.#applyContact(subject, contactAction?.fullName || contactAction?.firstName)
    else {
      // A label's id comes before the chat that it is put on.
      const [jid = '', messageId = ''] = kind?.startsWith('label_') ? rest : [subject, ...rest]
      const chat = this.#network.chatNameOf(jid)
      if (chat) this.#account.chat(chat).apply(mutation, messageId)
    }
  }

  #applyContact(jid: string, name: string | null | undefined): void {
    const contact = this.#network.user(jid)
    if (contact && name) this.savedContacts.set(contact.number, name)
    else if (contact) this.savedContacts.delete(contact.number)
  }

  readonly #findKey = async (id: string): Promise<proto.Message.IAppStateSyncKeyData | undefined> =>
    id === this.#keyId.toString('base64') ? this.#key : undefined

  #collection(name: WAPatchName): Collection {
    const collection = this.#collections.get(name) ?? { state: newLTHashState(), patches: [], records: new Map() }
    this.#collections.set(name, collection)
    return collection
  }

  #inTurn<T>(task: () => Promise<T>): Promise<T> {
    const result = this.#turn.then(task)
    this.#turn = result.catch(() => undefined)
    return result
  }
}

export const appStateRoutes: IqRoutes = {
  'set w:sync:app:state sync': async ({ iq, account, reply }) => {
    const requests = getBinaryNodeChildren(requiredChild(iq, 'sync'), 'collection')
    reply(node('sync', {}, await Promise.all(requests.map((request) => account.appState.sync(request)))))
  },
}
