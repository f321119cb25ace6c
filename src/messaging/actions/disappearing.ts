import { chatKind } from '../../platform/base/address.js'
import { badRequest, invalidField } from '../../platform/base/errors.js'
import { sleep } from '../../platform/base/time.js'
import type { Timings } from '../../platform/base/timings.js'
import type { Store } from '../../platform/db/store.js'
import { newMessageId } from '../../whatsapp/compose.js'
import type { SessionSource } from '../../whatsapp/session-source.js'
import type { Guard } from '../antiban/guard.js'
import type { ChangeApplier } from '../inbound/changes.js'
import type { Asker } from './ask.js'
import { unanswered } from './ask.js'
import type { GroupCommands } from './groups.js'
import { refusalOf } from './holds.js'
import type { Targets } from './targets.js'

interface TimersNeeds {
  store: Store
  timings: Timings
  signal: AbortSignal
  link: SessionSource
  guard: Guard
  applier: ChangeApplier
  asker: Asker
  targets: Targets
  groupCommands: GroupCommands
}

/** The timers of disappearing messages. */
export class Timers {
  constructor(private readonly needs: TimersNeeds) {}

  /** Sets how long a chat's new messages last; 0 keeps them. */
  async set(jid: string, seconds: number): Promise<void> {
    const { guard, applier, asker, targets, groupCommands } = this.needs
    if (chatKind(jid) === 'group') return groupCommands.configure(jid, { disappearingSeconds: seconds })
    if (chatKind(jid) !== 'direct') throw invalidField('chatId', 'must be a direct chat or a group')
    await this.#passGate(jid)
    const to = await targets.addressOf(jid)
    const id = newMessageId()
    const ack = await asker.ask(({ actions, relay }) =>
      relay.send({ id, to, raw: actions.chats.timerMessage(seconds), again: false }),
    )
    if (ack.outcome === 'refused') {
      guard.observe({ type: 'send-failed', id, code: ack.code })
      throw badRequest('whatsapp_refused', `WhatsApp refused the new timer with error ${ack.code}`)
    }
    if (ack.outcome !== 'acked') throw unanswered('WhatsApp did not confirm the new timer')
    await applier.record({ type: 'chat', chat: { jid, disappearingSeconds: seconds } })
  }

  /** The contact sees a notice of the change, so it takes its turn at the gate like any message. */
  async #passGate(chat: string): Promise<void> {
    const { store, timings, signal, link, guard } = this.needs
    link.requireSession()
    const attempt = { chat, origin: 'api', text: '', contact: await guard.contact(chat) } as const
    const slot = guard.reserve(attempt, timings.syncSendMs / 2)
    if (slot.go !== 'slot') throw refusalOf(slot)
    try {
      await sleep(slot.waitMs, signal)
      let verdict = slot.recheck(await guard.contact(chat))
      if (verdict.go === 'wait' && verdict.rule === 'pacing' && verdict.ms < timings.syncSendMs / 2) {
        await sleep(verdict.ms + 1, signal)
        verdict = slot.recheck(await guard.contact(chat))
      }
      if (verdict.go !== 'now') throw refusalOf(verdict)
      await store.write((tx) => slot.commit(tx))
    } finally {
      slot.release()
    }
  }
}
