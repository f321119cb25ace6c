import { createHmac } from 'node:crypto'
import {
  type BinaryNode,
  isJidBot,
  PSA_WID,
  type SignalDataTypeMap,
  type SignalKeyStore,
  type WASocket,
} from '@whiskeysockets/baileys'
import {
  isTcTokenExpired,
  shouldSendNewTcToken,
  storeTcTokensFromIqResult,
} from '@whiskeysockets/baileys/lib/Utils/tc-token-utils.js'
import { addressOf, type Person } from './addressing.js'
import { userJid } from './jid.js'
import { OwnKeys } from './own-keys.js'

const saltIn = (keys: SignalKeyStore): OwnKeys<Buffer> => new OwnKeys(keys, 'token-salt')

/** Keeps the secret, shared by the phone, from which the tokens for strangers are made. */
export async function storeTokenSalt(keys: SignalKeyStore, salt: Uint8Array): Promise<void> {
  await saltIn(keys).set('own', Buffer.from(salt))
}

/**
 * The tokens by which WhatsApp tells a message to a contact from one to a stranger. Each side gives the other a
 * `tctoken` once a week, and shows the one that it was given with every direct message.
 */
export class PrivacyTokens {
  readonly #issuing = new Set<string>()

  constructor(private readonly socket: WASocket) {}

  /** The contact's newest token that is still good, or else a `cstoken`, which the account makes by itself. */
  async nodesFor(person: Person): Promise<BinaryNode[]> {
    const [newest] = (await this.#held(person))
      .filter(({ token, timestamp }) => token?.length && !isTcTokenExpired(timestamp))
      .sort((a, b) => Number(b.timestamp) - Number(a.timestamp))
    if (newest) return [{ tag: 'tctoken', attrs: {}, content: newest.token }]
    const salt = await saltIn(this.socket.authState.keys).get('own')
    if (!salt || !person.lid) return []
    return [{ tag: 'cstoken', attrs: {}, content: createHmac('sha256', salt).update(person.lid).digest() }]
  }

  /** Gives the contact the account's own token, unless they have had this week's. */
  async issue(person: Person): Promise<void> {
    const { socket } = this
    const { keys } = socket.authState
    const filedUnder = addressOf(person, 'lid')
    if (
      this.#issuing.has(filedUnder) ||
      person.pn === userJid(PSA_WID) ||
      isJidBot(person.pn?.replace(/@.*/, '@c.us'))
    ) {
      return
    }
    this.#issuing.add(filedUnder)
    try {
      if ((await this.#held(person)).some(({ senderTimestamp }) => !shouldSendNewTcToken(senderTimestamp))) return
      const senderTimestamp = Math.floor(Date.now() / 1000)
      const to = addressOf(person, socket.serverProps.lidTrustedTokenIssueToLid ? 'lid' : 'pn')
      const result: BinaryNode | undefined = await socket.issuePrivacyTokens([to], senderTimestamp)
      if (!result) return
      await storeTcTokensFromIqResult({ result, fallbackJid: filedUnder, keys, getLIDForPN: async () => null })
      const held = (await keys.get('tctoken', [filedUnder]))[filedUnder]
      await keys.set({ tctoken: { [filedUnder]: { token: Buffer.alloc(0), ...held, senderTimestamp } } })
    } finally {
      this.#issuing.delete(filedUnder)
    }
  }

  /** A new installation has lost the account's token, so it gets the same one again while that is good. */
  async reissue(person: Person): Promise<void> {
    const given = Math.max(0, ...(await this.#held(person)).map(({ senderTimestamp }) => senderTimestamp ?? 0))
    if (!given || isTcTokenExpired(given)) return
    const to = addressOf(person, this.socket.serverProps.lidTrustedTokenIssueToLid ? 'lid' : 'pn')
    await this.socket.issuePrivacyTokens([to], given)
  }

  /** A token that came before the contact's LID was known is filed under their number. */
  async #held({ lid, pn }: Person): Promise<SignalDataTypeMap['tctoken'][]> {
    const addresses = [lid ?? [], pn ?? []].flat()
    return Object.values(await this.socket.authState.keys.get('tctoken', addresses))
  }
}
