import { type BinaryNode, getBinaryNodeChildren, type SignalKeyStore } from '@whiskeysockets/baileys'
import { SECOND } from '../../platform/base/time.js'

/** Kept among the Signal keys, so that it lasts exactly as long as the link does. */
const JOINED = 'group-join' as 'lid-mapping'
/** A welcome can be written before the notice of the join has been read, and clocks differ. */
const GRACE_MS = 10 * SECOND

/** Takes any notification, and notes when someone joins a group or leaves it. */
export async function noteNewcomers(keys: SignalKeyStore, notice: BinaryNode): Promise<void> {
  const { type, from, t } = notice.attrs
  if (type !== 'w:gp2') return
  const entries = (tags: string[], value: string | null): [string, string | null][] =>
    tags
      .flatMap((tag) => getBinaryNodeChildren(notice, tag))
      .flatMap((change) => getBinaryNodeChildren(change, 'participant'))
      .map(({ attrs }) => [`${from}/${attrs.jid}`, value])
  const at = String(Math.min(Number(t) * SECOND || Date.now(), Date.now()))
  await keys.set({ [JOINED]: Object.fromEntries([...entries(['remove', 'leave'], null), ...entries(['add'], at)]) })
}

/** Whether the user with these addresses is known to have joined the group after that moment. */
export async function joinedAfter(keys: SignalKeyStore, group: string, jids: string[], at: number): Promise<boolean> {
  const names = jids.map((jid) => `${group}/${jid}`)
  return Object.values(await keys.get(JOINED, names)).some((joined) => Number(joined) > at + GRACE_MS)
}
