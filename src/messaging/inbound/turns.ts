import type { Activity } from '../../delivery/activity.js'
import type { Announcer } from '../../delivery/events/announcer.js'
import type { Endpoints } from '../../delivery/webhooks/endpoints.js'
import { instancePayload } from '../../delivery/webhooks/instance-payload.js'
import type { Outbox } from '../../delivery/webhooks/outbox.js'
import { chatKind, shown } from '../../platform/base/address.js'
import type { Owner } from '../../platform/base/owner.js'
import type { Tx } from '../../platform/db/store.js'
import { countInbound, countOutbound, touchChat } from '../../records/archive/chats.js'
import type { MessageRow } from '../../records/archive/rows.js'
import type { MessageView } from '../../records/archive/view.js'
import type { Identities } from '../../records/contacts/identities.js'
import type { Usage } from '../../records/tenants/usage.js'
import { wholeMessage } from '../../whatsapp/read/whole.js'
import type { Received } from '../../whatsapp/types.js'
import { optOutCommand, setOptOut } from '../antiban/opt-out.js'
import type { AntiBanConfig } from '../antiban/settings.js'
import type { Handoff } from '../behavior/handoff.js'
import type { HandoffSettings } from '../behavior/handoff-settings.js'
import type { SendQueue } from '../outbound/queue.js'
/** A message that a person has written in a direct chat or a group, just archived. */
export interface Turn {
  message: Received
  row: MessageRow
  view: MessageView
  /** Its placeholder has been counted already. */
  replacesPlaceholder: boolean
}

export interface TurnSettings {
  forwardGroups: boolean
  handoff: HandoffSettings
  antiBan: AntiBanConfig
}

interface TurnsNeeds {
  owner: Owner
  identities: Identities
  usage: Usage
  announcer: Announcer
  activity: Activity
  outbox: Outbox
  endpoints: Endpoints
  handoff: Handoff
  queue: SendQueue
  settings: () => TurnSettings
  /** For the metrics. */
  onReceived: () => void
}

/** What follows when a person writes: counts, events, handoff, opt-out, and the call to the bot. */
export class Turns {
  constructor(private readonly needs: TurnsNeeds) {}

  /** The account's owner, on the phone or another linked device. */
  async ownerWrote(tx: Tx, { row, view }: Turn): Promise<void> {
    const { chat, at } = row
    const { owner, identities, announcer, handoff } = this.needs
    await countOutbound(tx, owner.instanceId, chat, at)
    await touchChat(tx, owner.instanceId, chat, at, { answered: true })
    await announcer.emitMessage(tx, 'message.sent', view, row)
    if (chat !== identities.own) await handoff.ownerWrote(tx, chat, view.text)
  }

  async customerWrote(tx: Tx, turn: Turn): Promise<void> {
    const { announcer, activity, handoff, queue, onReceived } = this.needs
    const { row, view } = turn
    await this.#count(tx, turn)
    await queue.release(tx, row.chat)
    const humanMode = await handoff.isActive(tx.db, row.chat)
    await announcer.emitMessage(tx, 'message.received', { ...view, humanMode }, row)
    await this.#obeyKeyword(tx, view)
    await this.#tellBot(tx, turn, humanMode)
    tx.afterCommit(() => {
      onReceived()
      activity.add('info', `Received ${view.type} from ${shown(row.sender)}`)
    })
  }

  async #count(tx: Tx, { message, row, replacesPlaceholder }: Turn): Promise<void> {
    const { owner, usage } = this.needs
    if (!replacesPlaceholder) await usage.countReceived(tx, owner)
    const name = (chatKind(row.chat) === 'direct' && row.sender_name) || undefined
    const unread = replacesPlaceholder ? 0 : 1
    await countInbound(tx, owner.instanceId, row.chat, { address: message.chat, name, at: row.at, unread })
  }

  async #obeyKeyword(tx: Tx, { chatJid, text }: MessageView): Promise<void> {
    const { owner, announcer, settings } = this.needs
    const command = chatKind(chatJid) === 'direct' && optOutCommand(settings().antiBan, text)
    const optedOut = command === 'stop'
    if (!command || !(await setOptOut(tx, owner.instanceId, chatJid, optedOut, 'keyword'))) return
    await announcer.emit(tx, 'opt_out.changed', { chatJid, optedOut, source: 'keyword' }, chatJid)
  }

  async #tellBot(tx: Tx, { message, row: { chat, sender }, view }: Turn, humanMode: boolean): Promise<void> {
    const { owner, identities, outbox, endpoints, settings } = this.needs
    const { forwardGroups, handoff } = settings()
    const wanted = (chatKind(chat) === 'direct' || forwardGroups) && (!humanMode || handoff.forwardInHandoff)
    const endpoint = endpoints.find('instance')
    if (!wanted || !endpoint) return
    const payload = instancePayload({ instanceId: owner.instanceId, ownJid: identities.own }, view, {
      sender,
      humanMode,
    })
    const answers = { id: message.id, chat: message.chat, sender: message.sender, fromMe: false }
    await outbox.add(tx, {
      endpoint: 'instance',
      chat,
      event: 'message',
      payload: endpoint.includeRaw ? { ...payload, raw: wholeMessage(message.raw) } : payload,
      replyTo: humanMode ? undefined : { answers, receivedAt: message.receivedAt },
    })
  }
}
