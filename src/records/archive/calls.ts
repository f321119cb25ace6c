import type { Selectable } from 'kysely'
import { chatKind, parseChat, shown } from '../../platform/base/address.js'
import { type Page, type PageRequest, pageSize, readCursor, toPage } from '../../platform/base/page.js'
import { iso, isoOrNull, SECOND } from '../../platform/base/time.js'
import type { Tables } from '../../platform/db/schema.js'
import type { Db, Tx } from '../../platform/db/store.js'
import type { CallSignal } from '../../whatsapp/types.js'
import type { Identities } from '../contacts/identities.js'

export type CallRow = Selectable<Tables['calls']>

export interface CallView {
  id: string
  chatJid: string
  from: string
  direction: 'inbound' | 'outbound'
  video: boolean
  group: boolean
  status: CallRow['status']
  timestamp: string
  endedAt: string | null
  seconds: number | null
}

/** Any other step is a repeat, or has been overtaken. */
const NEXT: Partial<Record<CallRow['status'], Partial<Record<CallSignal['step'], CallRow['status']>>>> = {
  ringing: { accept: 'answered', reject: 'rejected', timeout: 'missed', terminate: 'missed' },
  answered: { terminate: 'ended' },
}

export function findCall(db: Db, instance_id: string, id: string): Promise<CallRow | undefined> {
  return db
    .selectFrom('calls')
    .selectAll()
    .where((eb) => eb.and({ instance_id, id }))
    .executeTakeFirst()
}

/** The calls of one instance. A change gives the call as it now stands, or nothing if it changed nothing. */
export class Calls {
  constructor(
    private readonly instanceId: string,
    private readonly identities: Identities,
  ) {}

  async start(tx: Tx, call: CallSignal): Promise<CallView | undefined> {
    if (await findCall(tx.db, this.instanceId, call.id)) return undefined
    const { id, caller, at } = call
    const chat = await this.identities.canonical(tx.db, call.chat)
    const row = await tx.db
      .insertInto('calls')
      .values({ instance_id: this.instanceId, id, chat, caller, video: call.video ? 1 : 0, status: 'ringing', at })
      .returningAll()
      .executeTakeFirstOrThrow()
    return this.#callView(tx.db, row)
  }

  async advance(
    tx: Tx,
    { id, step, at = Date.now() }: Pick<CallSignal, 'id' | 'step'> & { at?: number },
  ): Promise<CallView | undefined> {
    const before = await findCall(tx.db, this.instanceId, id)
    const status = before && NEXT[before.status]?.[step]
    if (!status) return undefined
    const row = await tx.db
      .updateTable('calls')
      .set(status === 'answered' ? { status, answered_at: at } : { status, ended_at: at })
      .where('seq', '=', before.seq)
      .returningAll()
      .executeTakeFirstOrThrow()
    return this.#callView(tx.db, row)
  }

  async list(db: Db, request: PageRequest & { chat?: string; status?: CallRow['status'] }): Promise<Page<CallView>> {
    const [before = Number.MAX_SAFE_INTEGER] = readCursor(request) ?? []
    let query = db.selectFrom('calls').selectAll().where('instance_id', '=', this.instanceId).where('seq', '<', before)
    if (request.status) query = query.where('status', '=', request.status)
    if (request.chat) query = query.where('chat', '=', await this.identities.known(db, parseChat(request.chat, 'chat')))
    const rows = await query
      .orderBy('seq', 'desc')
      .limit(pageSize(request) + 1)
      .execute()
    const { items, nextCursor } = toPage(rows, request, ({ seq }) => [seq])
    return { items: await Promise.all(items.map((row) => this.#callView(db, row))), nextCursor }
  }

  async #callView(db: Db, row: CallRow): Promise<CallView> {
    const caller = await this.identities.canonical(db, row.caller)
    return {
      id: row.id,
      chatJid: row.chat,
      from: shown(caller),
      direction: caller === this.identities.own ? 'outbound' : 'inbound',
      video: Boolean(row.video),
      group: chatKind(row.chat) === 'group',
      status: row.status,
      timestamp: iso(row.at),
      endedAt: isoOrNull(row.ended_at),
      seconds: row.answered_at && row.ended_at ? Math.round((row.ended_at - row.answered_at) / SECOND) : null,
    }
  }
}
