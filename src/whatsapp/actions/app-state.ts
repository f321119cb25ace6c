import {
  type BinaryNode,
  type ChatModification,
  chatModificationToAppPatch,
  encodeSyncdPatch,
  getBinaryNodeChild,
  type LTHashState,
  proto,
  S_WHATSAPP_NET,
  type WAPatchCreate,
  type WASocket,
} from '@whiskeysockets/baileys'
import { SECOND } from '../../platform/base/time.js'
import type { AppStateSync } from '../app-state-sync.js'
import { AppStateKeyMissing, Declined } from './failure.js'

const CONFLICT = 409
const TRIES = 3
/** Other changes wait their turn behind a patch, so it gives up sooner than other queries. */
const PATCH_MS = 10 * SECOND

function patchQuery(name: string, version: number, patch: proto.ISyncdPatch): BinaryNode {
  const content = [{ tag: 'patch', attrs: {}, content: proto.SyncdPatch.encode(patch).finish() }]
  const collection = { tag: 'collection', attrs: { name, version: String(version), return_snapshot: 'false' }, content }
  return {
    tag: 'iq',
    attrs: { to: S_WHATSAPP_NET, type: 'set', xmlns: 'w:sync:app:state' },
    content: [{ tag: 'sync', attrs: {}, content: [collection] }],
  }
}

/** Offers the change. Gives the server's error code if it was not taken. */
async function offer(
  socket: WASocket,
  change: WAPatchCreate,
  keyId: string,
  before: LTHashState,
): Promise<number | undefined> {
  const { keys } = socket.authState
  const name = change.type
  const findKey = async (id: string) => (await keys.get('app-state-sync-key', [id]))[id]
  const { patch, state } = await encodeSyncdPatch(change, keyId, before, findKey)
  const answer: BinaryNode | undefined = await socket.query(patchQuery(name, before.version, patch), PATCH_MS)
  if (!answer) return 504
  const collection = getBinaryNodeChild(getBinaryNodeChild(answer, 'sync'), 'collection')
  if (collection?.attrs.type === 'error') return Number(getBinaryNodeChild(collection, 'error')?.attrs.code ?? 500)
  await keys.set({ 'app-state-sync-version': { [name]: state } })
  return undefined
}

export type ChangeAppState = (modification: ChatModification, jid?: string) => Promise<void>

/**
 * Changes what the account's devices keep in step. Baileys' own `chatModify` never reads the answer: when the phone
 * has made a change in the same moment, it reports success for a patch that was refused, and skips the phone's.
 */
export const changeAppState =
  (socket: WASocket, sync: AppStateSync): ChangeAppState =>
  async (modification, jid = '') => {
    const keyId = socket.authState.creds.myAppStateKeyId
    if (!keyId) throw new AppStateKeyMissing('the phone has not shared its app-state key yet')
    const change = chatModificationToAppPatch(modification, jid)
    for (let tries = 1; ; tries++) {
      const code = await sync.whenCurrent(change.type, (state) => offer(socket, change, keyId, state))
      if (code === undefined) return
      if (code !== CONFLICT || tries === TRIES) throw new Declined(code, 'the change was not taken')
    }
  }
