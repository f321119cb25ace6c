import type { Activity } from '../../delivery/activity.js'
import type { CloudFeed } from '../../delivery/cloud-api/feed.js'
import type { Announcer } from '../../delivery/events/announcer.js'
import type { Endpoints } from '../../delivery/webhooks/endpoints.js'
import { instancePayload } from '../../delivery/webhooks/instance-payload.js'
import type { Outbox } from '../../delivery/webhooks/outbox.js'
import type { ReplyTo } from '../../delivery/webhooks/outcome.js'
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
import { type HandoffSettings, isAutomatic } from '../behavior/handoff-settings.js'
import type { LoopPauses } from '../behavior/loop-pauses.js'
import type { LoopWatch } from '../behavior/loop-watch.js'
import type { SendQueue } from '../outbound/queue.js'
import type { Copy } from './bot-answers.js'
import type { NumberChange } from './number-change.js'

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

function replyTo({ message, replacesPlaceholder }: Turn): ReplyTo & Copy {
  const answers = { id: message.id, chat: message.chat, sender: message.sender, fromMe: false }
  const target = { answers, receivedAt: message.receivedAt }
  if (replacesPlaceholder) return { ...target, copy: 'real' }
  return message.content.type === 'placeholder' ? { ...target, copy: 'placeholder' } : target
}

interface TurnsNeeds {
  owner: Owner
  identities: Identities
  usage: Usage
  announcer: Announcer
  activity: Activity
  outbox: Outbox
  endpoints: Endpoints
  cloudFeed: CloudFeed
  handoff: Handoff
  loopPauses: LoopPauses
  loopWatch: LoopWatch
  numberChange: NumberChange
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
    const { owner, identities, announcer, handoff, settings } = this.needs
    const typed = !isAutomatic(view.text, settings().handoff)
    await countOutbound(tx, owner.instanceId, chat, at)
    await touchChat(tx, owner.instanceId, chat, at, { answered: typed })
    await announcer.emitMessage(tx, 'message.sent', view, row)
    if (typed && chat !== identities.own) await handoff.ownerWrote(tx, chat, view.text, at)
  }

  async customerWrote(tx: Tx, turn: Turn): Promise<void> {
    const { announcer, activity, cloudFeed, handoff, queue, onReceived } = this.needs
    const { row, view } = turn
    const humanMode = await handoff.isActive(tx.db, row.chat)
    await this.#count(tx, turn, humanMode)
    queue.release(tx, row.chat)
    await announcer.emitMessage(tx, 'message.received', { ...view, humanMode }, row)
    await this.#obeyKeyword(tx, view)
    const looping = await this.#watchForLoop(tx, turn)
    await this.#tellBot(tx, turn, humanMode || looping)
    // Such a bot answers by a send, which nothing would hold back, so `forwardInHandoff` is not for it.
    if (!humanMode && !looping) await cloudFeed.message(tx, view, turn.message.content.media?.sha256)
    tx.afterCommit(() => {
      onReceived()
      activity.add('info', `Received ${view.type} from ${shown(row.sender)}`)
    })
  }

  /** A reaction is no turn, but a bot for the Cloud API gets it as a message. */
  async customerReacted(tx: Tx, reaction: MessageView): Promise<void> {
    const { cloudFeed, handoff, loopPauses } = this.needs
    const chat = reaction.chatJid
    if (!loopPauses.of(chat) && !(await handoff.isActive(tx.db, chat))) await cloudFeed.message(tx, reaction)
  }

  async #count(tx: Tx, { message, row, replacesPlaceholder }: Turn, humanMode: boolean): Promise<void> {
    const { owner, usage, numberChange } = this.needs
    if (!replacesPlaceholder) await usage.countReceived(tx, owner)
    // Having written to the number before makes nobody a contact of this one.
    if (numberChange.cameAfter(message.receivedAt)) return touchChat(tx, owner.instanceId, row.chat, row.at)
    const name = (chatKind(row.chat) === 'direct' && row.sender_name) || undefined
    const unread = replacesPlaceholder ? 0 : 1
    const waiting_since = unread && this.#needsPerson(row.chat, humanMode) ? row.at : null
    await countInbound(tx, owner.instanceId, row.chat, {
      address: message.chat,
      name,
      at: row.at,
      unread,
      waiting_since,
    })
  }

  /** Members of a group mostly write to each other, so one waits only where the bot would have answered. */
  #needsPerson(chat: string, humanMode: boolean): boolean {
    const { endpoints, settings } = this.needs
    return chatKind(chat) === 'direct' ? humanMode || !endpoints.hasBot : humanMode && settings().forwardGroups
  }

  /** Returns whether the bot is paused in the chat. */
  #watchForLoop(tx: Tx, { message, row: { id, chat, sender }, view }: Turn): Promise<boolean> {
    const tapped = view.details.choiceId !== undefined
    return this.needs.loopWatch.heard(tx, { id, chat, sender, at: message.receivedAt, text: view.text, tapped })
  }

  async #obeyKeyword(tx: Tx, { chatJid, text }: MessageView): Promise<void> {
    const { owner, announcer, outbox, queue, settings } = this.needs
    const command = chatKind(chatJid) === 'direct' && optOutCommand(settings().antiBan, text)
    const optedOut = command === 'stop'
    if (!command || !(await setOptOut(tx, owner.instanceId, chatJid, optedOut, 'keyword'))) return
    if (optedOut) {
      await outbox.forgoReplies(tx, chatJid)
      await queue.dropForOptOut(tx, chatJid)
    }
    await announcer.emit(tx, 'opt_out.changed', { chatJid, optedOut, source: 'keyword' }, chatJid)
  }

  async #tellBot(tx: Tx, turn: Turn, humanMode: boolean): Promise<void> {
    const { message, view } = turn
    const { chat, sender } = turn.row
    const { owner, identities, outbox, endpoints, settings } = this.needs
    const { forwardGroups, handoff } = settings()
    const wanted = (chatKind(chat) === 'direct' || forwardGroups) && (!humanMode || handoff.forwardInHandoff)
    const endpoint = endpoints.find('instance')
    if (!wanted || !endpoint) return
    const payload = instancePayload({ instanceId: owner.instanceId, ownJid: identities.own }, view, {
      sender,
      humanMode,
    })
    await outbox.add(tx, {
      endpoint: 'instance',
      chat,
      event: 'message',
      payload: endpoint.includeRaw ? { ...payload, raw: wholeMessage(message.raw) } : payload,
      replyTo: humanMode ? undefined : replyTo(turn),
    })
  }
}
