import { chatKind } from '../../platform/base/address.js'
import { badRequest, invalidField } from '../../platform/base/errors.js'
import { sleep } from '../../platform/base/time.js'
import { newMessageId } from '../../whatsapp/compose.js'
import { type Actor, ask, unanswered } from './ask.js'
import { configureGroup } from './groups.js'
import { refusalOf } from './holds.js'
import { addressOf, record } from './targets.js'

/** The contact sees a notice of the change, so it takes its turn at the gate like any message. */
async function passGate({ instance, core }: Actor, chat: string): Promise<void> {
  const { guard } = instance
  instance.link.requireSession()
  const attempt = { chat, origin: 'api', text: '', contact: await guard.contact(chat) } as const
  const slot = guard.reserve(attempt, core.timings.syncSendMs / 2)
  if (slot.go !== 'slot') throw refusalOf(slot)
  try {
    await sleep(slot.waitMs, instance.signal)
    let verdict = slot.recheck(await guard.contact(chat))
    if (verdict.go === 'wait' && verdict.rule === 'pacing' && verdict.ms < core.timings.syncSendMs / 2) {
      await sleep(verdict.ms + 1, instance.signal)
      verdict = slot.recheck(await guard.contact(chat))
    }
    if (verdict.go !== 'now') throw refusalOf(verdict)
    await core.store.write((tx) => slot.commit(tx))
  } finally {
    slot.release()
  }
}

/** Sets how long a chat's new messages last; 0 keeps them. */
export async function setTimer(actor: Actor, jid: string, seconds: number): Promise<void> {
  if (chatKind(jid) === 'group') return configureGroup(actor, jid, { disappearingSeconds: seconds })
  if (chatKind(jid) !== 'direct') throw invalidField('chatId', 'must be a direct chat or a group')
  await passGate(actor, jid)
  const to = await addressOf(actor, jid)
  const id = newMessageId()
  const ack = await ask(actor, ({ actions, relay }) =>
    relay.send({ id, to, raw: actions.chats.timerMessage(seconds), again: false }),
  )
  if (ack.outcome === 'refused') {
    actor.instance.guard.observe({ type: 'send-failed', id, code: ack.code })
    throw badRequest('whatsapp_refused', `WhatsApp refused the new timer with error ${ack.code}`)
  }
  if (ack.outcome !== 'acked') throw unanswered('WhatsApp did not confirm the new timer')
  await record(actor, { type: 'chat', chat: { jid, disappearingSeconds: seconds } })
}
