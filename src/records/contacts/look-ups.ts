import { phoneOf } from '../../platform/base/address.js'
import { badRequest, messageOf, Refusal } from '../../platform/base/errors.js'
import type { Store } from '../../platform/db/store.js'
import type { SessionSource } from '../../whatsapp/session-source.js'
import type { Identities } from './identities.js'
import { isFresh } from './identities.js'
import type { ChatMerger } from './merger.js'

interface LookUpsNeeds {
  store: Store
  link: SessionSource
  identities: Identities
  merger: ChatMerger
  /** While this holds, WhatsApp is not asked, and a number is taken on trust. */
  restricted: () => boolean
}

/** Asks WhatsApp who has a number, once: look-ups count against an account like cold messages. */
export class LookUps {
  readonly #underWay = new Map<string, Promise<string | null>>()

  constructor(private readonly needs: LookUpsNeeds) {}

  /** The JID that WhatsApp names for a number. */
  async verify(jid: string): Promise<string> {
    const phone = phoneOf(jid)
    if (!phone) return jid
    const asking = this.#underWay.get(jid) ?? this.#lookUp(jid, phone).finally(() => this.#underWay.delete(jid))
    this.#underWay.set(jid, asking)
    const found = await asking
    if (found) return found
    throw badRequest('not_on_whatsapp', `${phone} is not on WhatsApp`, 'Check the number and its country code.')
  }

  async #lookUp(asked: string, phone: string): Promise<string | null> {
    const { store, link, identities, merger, restricted } = this.needs
    const last = await identities.lastLookUp(store.db, asked)
    if (last && isFresh(last)) return last.jid
    if (restricted()) return last?.jid ?? asked
    const jid = await link
      .requireSession()
      .account.lookUp(phone)
      .catch((error: unknown) => {
        const problem = `${phone} could not be looked up: ${messageOf(error)}`
        throw new Refusal(503, 'whatsapp_unavailable', problem, 'Nothing was sent. Try again.')
      })
    const answer = { jid, at: Date.now() }
    await store.write(async (tx) => {
      await identities.storeLookUp(tx, asked, answer)
      if (jid && jid !== asked) await merger.move(tx, asked, jid)
    })
    return jid
  }
}
