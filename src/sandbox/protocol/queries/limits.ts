import {
  type BinaryNode,
  type NewChatMessageCapInfo,
  NewChatMessageCappingStatusType,
  QueryIds,
} from '@whiskeysockets/baileys'
import { node, notification, seconds } from '../stanza.js'
import type { MexQueries } from './mex.js'

export interface NewChatQuota {
  total: number
  used: number
}

const CYCLE_SECONDS = 30 * 24 * 60 * 60

/** The restrictions that WhatsApp reports to an account that writes to too many strangers. */
export class Limits {
  timelockEndsAt: number | null = null
  quota: NewChatQuota | undefined
  readonly #cycleStart = seconds()

  timelock(): object {
    const endsAt = this.timelockEndsAt ?? 0
    if (endsAt <= Date.now()) return { is_active: false, time_enforcement_ends: '0' }
    return { is_active: true, time_enforcement_ends: String(Math.ceil(endsAt / 1000)), enforcement_type: 'DEFAULT' }
  }

  capping(): NewChatMessageCapInfo {
    const { CAPPED, NONE } = NewChatMessageCappingStatusType
    if (!this.quota) return { capping_status: NONE }
    const { total, used } = this.quota
    return {
      total_quota: total,
      used_quota: used,
      capping_status: used >= total ? CAPPED : NONE,
      cycle_start_timestamp: String(this.#cycleStart),
      cycle_end_timestamp: String(this.#cycleStart + CYCLE_SECONDS),
      server_sent_timestamp: String(seconds()),
    }
  }

  timelockNotification(): BinaryNode {
    return update('NotificationUserReachoutTimelockUpdate', { xwa2_notify_account_reachout_timelock: this.timelock() })
  }

  cappingNotification(): BinaryNode {
    const data = { xwa2_notify_new_chat_messages_capping_info_update: this.capping() }
    return update('MessageCappingInfoNotification', data)
  }
}

function update(operation: string, data: object): BinaryNode {
  return notification('mex', [node('update', { op_name: operation }, Buffer.from(JSON.stringify({ data })))])
}

export const limitQueries: MexQueries = {
  [QueryIds.REACHOUT_TIMELOCK]: ({ account }) => ({ xwa2_fetch_account_reachout_timelock: account.limits.timelock() }),
  [QueryIds.MESSAGE_CAPPING_INFO]: ({ account }) => ({ xwa2_message_capping_info: account.limits.capping() }),
}
