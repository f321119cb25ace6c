import { randomUUID } from 'node:crypto'
import type { SendOutcome } from '../messaging/outbound/send-outcome.js'
import { shown } from '../platform/base/address.js'
import type { Schemas } from './binding.js'

const accepted = ({ status }: SendOutcome): boolean => status === 'sent' || status === 'queued'

export const idOf = (outcome: SendOutcome): string | undefined =>
  'messageId' in outcome ? outcome.messageId : undefined

const textIdOf = (outcome: SendOutcome): string | undefined =>
  'textMessageId' in outcome ? outcome.textMessageId : undefined

/** What differs by status, in the names that both send routes share. */
function verdictOf(outcome: SendOutcome): Pick<Schemas['SendResult'], 'confirmed' | 'rule' | 'reason' | 'waitTime'> {
  switch (outcome.status) {
    case 'sent':
      return { confirmed: outcome.confirmed }
    case 'queued':
      return {}
    case 'failed':
      return { rule: outcome.rule, reason: outcome.reason }
    case 'rate_limited':
      return { rule: outcome.rule, reason: outcome.reason, waitTime: outcome.waitMs }
  }
}

function resultOf(outcome: SendOutcome): Schemas['SendResult'] {
  const id = idOf(outcome)
  return {
    sent: outcome.status === 'sent',
    status: outcome.status,
    messageId: id,
    textMessageId: textIdOf(outcome),
    key: id ? { remoteJid: outcome.chatJid, fromMe: true, id } : undefined,
    delay: 'delayMs' in outcome ? Math.round(outcome.delayMs) : undefined,
    typingSimulation: outcome.typingSimulation,
    delayEnabled: outcome.delayEnabled,
    ...verdictOf(outcome),
  }
}

function baseOf(outcome: SendOutcome) {
  const result = resultOf(outcome)
  return { success: accepted(outcome), error: result.reason, code: result.rule, result }
}

/** A refusal is a 200, as clients of this API expect, unless the instance has asked for real statuses. */
export function refusalStatusOf(outcome: SendOutcome): 200 | 403 | 429 {
  if (accepted(outcome) || outcome.refusalStatus === 200) return 200
  return outcome.status === 'rate_limited' ? 429 : 403
}

/** Only a client that has asked for the queue expects a 202. */
export const sendStatusOf = (outcome: SendOutcome) =>
  outcome.status === 'queued' && outcome.queued ? 202 : refusalStatusOf(outcome)

export const sendAnswer = (outcome: SendOutcome): Schemas['SendResponse'] => ({
  ...baseOf(outcome),
  messageType: outcome.type,
  messageId: idOf(outcome),
  status: outcome.status,
})

export const autoSendAnswer = (outcome: SendOutcome): Schemas['AutoSendResponse'] => [
  {
    message_id: idOf(outcome) ?? randomUUID(),
    text_message_id: textIdOf(outcome),
    created_at: outcome.createdAt,
    instance_id: outcome.instanceId,
    from_phone: outcome.fromPhone,
    to_phone: shown(outcome.chatJid),
    message: outcome.message,
    message_type: outcome.type,
    status: outcome.status,
    ...verdictOf(outcome),
  },
]

export const reactionAnswer = (outcome: SendOutcome, targetId: string): Schemas['ReactionResponse'] => ({
  ...baseOf(outcome),
  instance_id: outcome.instanceId,
  emoji: outcome.message,
  messageId: targetId,
})
