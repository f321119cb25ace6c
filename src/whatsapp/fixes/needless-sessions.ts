import { isLidUser, type WASocket } from '@whiskeysockets/baileys'
import { openSessionIn, type StoredSessions } from '../session-record.js'

/**
 * Baileys starts a new Signal session with a contact whenever it fetches their devices by number: on each socket, and
 * every five minutes. The old ones stay in a record that every message parses and writes, up to 40 of them. Here an
 * open session is kept for as long as the device is the same installation. To replace one, close it first.
 */
export function keepOpenSessions({ signalRepository: repository, authState }: WASocket): void {
  const inject = repository.injectE2ESession
  repository.injectE2ESession = async (options) => {
    const { jid, session: offered } = options
    // The fetch names devices by LID. A phone JID's session may be filed under another address.
    if (!isLidUser(jid)) return inject(options)
    const address = repository.jidToSignalProtocolAddress(jid)
    const record = (await authState.keys.get('session', [address]))[address] as StoredSessions | undefined
    const open = openSessionIn(record)
    const same =
      open?.registrationId === offered.registrationId &&
      open.indexInfo.remoteIdentityKey === Buffer.from(offered.identityKey).toString('base64')
    if (!same) await inject(options)
  }
}
