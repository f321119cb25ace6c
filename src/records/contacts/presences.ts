import type { Selectable } from 'kysely'
import { parseChat, shown } from '../../platform/base/address.js'
import { type Page, type PageRequest, pageSize, readCursor, toPage } from '../../platform/base/page.js'
import { iso, isoOrNull } from '../../platform/base/time.js'
import type { Tables } from '../../platform/db/schema.js'
import type { Db, Tx } from '../../platform/db/store.js'
import type { Change } from '../../whatsapp/types.js'
import type { Identities } from './identities.js'

export interface PresenceView {
  chatJid: string
  from: string
  state: Tables['presences']['state']
  lastSeen: string | null
  timestamp: string
}

const view = (row: Omit<Selectable<Tables['presences']>, 'seq'>): PresenceView => ({
  chatJid: row.chat,
  from: shown(row.jid),
  state: row.state,
  lastSeen: isoOrNull(row.last_seen),
  timestamp: iso(row.at),
})

/** Who was seen online or typing, and when. */
export class Presences {
  constructor(
    private readonly instanceId: string,
    private readonly identities: Identities,
  ) {}

  /** Gives nothing for the account's own. */
  async store(
    tx: Tx,
    { chat, jid, state, lastSeen }: Extract<Change, { type: 'presence' }>,
  ): Promise<PresenceView | undefined> {
    const row = {
      instance_id: this.instanceId,
      chat: await this.identities.canonical(tx.db, chat),
      jid: await this.identities.canonical(tx.db, jid),
      state,
      last_seen: lastSeen ?? null,
      at: Date.now(),
    }
    if (row.jid === this.identities.own) return undefined
    await tx.db.insertInto('presences').values(row).execute()
    return view(row)
  }

  /** Newest first. */
  async list(db: Db, request: PageRequest & { contact?: string }): Promise<Page<PresenceView>> {
    const [before = Number.MAX_SAFE_INTEGER] = readCursor(request) ?? []
    let query = db
      .selectFrom('presences')
      .selectAll()
      .where('instance_id', '=', this.instanceId)
      .where('seq', '<', before)
    if (request.contact) {
      query = query.where('jid', '=', await this.identities.known(db, parseChat(request.contact, 'contact')))
    }
    const rows = await query
      .orderBy('seq', 'desc')
      .limit(pageSize(request) + 1)
      .execute()
    const { items, nextCursor } = toPage(rows, request, ({ seq }) => [seq])
    return { items: items.map(view), nextCursor }
  }
}
