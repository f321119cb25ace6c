import type { Generated } from 'kysely'

// Times are milliseconds since the epoch and flags are 0 or 1, which SQLite and PostgreSQL both take.
// `Sealed` columns are encrypted under ENCRYPTION_KEY; each is listed in reseal.ts.
type Sealed = string
type Json = string
export type Flag = 0 | 1

interface OfInstance {
  instance_id: string
}

export type MessageStatus = 'received' | 'queued' | 'sent' | 'delivered' | 'read' | 'played' | 'failed'

/** A message's source: a contact, an API client, a webhook's answer, the gateway, the account's phone, or an export. */
export type Origin = 'contact' | 'api' | 'reply' | 'system' | 'phone' | 'import'

export interface Tables {
  /** Values of the whole deployment, by name. */
  settings: { name: string; value: Sealed }
  tenants: {
    id: string
    name: string
    suspended: Flag
    max_instances: number | null
    max_messages_per_month: number | null
    created_at: number
  }
  api_keys: {
    seq: Generated<number>
    id: string
    tenant_id: string
    instance_id: string | null
    name: string
    hash: string
    prefix: string
    read_only: Flag
    expires_at: number | null
    last_used_at: number | null
    revoked_at: number | null
    created_at: number
    /** A person's key. It has no secret until its first invitation is accepted. */
    staff: Generated<Flag>
    invitation_hash: string | null
    invited_until: number | null
    /** When a staff key's name, numbers or secret last changed. */
    changed_at: number | null
  }
  staff_numbers: OfInstance & { key_id: string }
  audit: {
    seq: Generated<number>
    tenant_id: string | null
    instance_id: string | null
    actor: string
    action: string
    target: string | null
    fields: Json
    ip: string
    at: number
  }
  /** Outlives its instance, so that a deleted number can still be billed. */
  usage: { tenant_id: string; day: string; instance_id: string; sent: number; received: number }
  /** What a bill needs to name a number that is gone. */
  deleted_instances: {
    tenant_id: string
    id: string
    created_at: number
    deleted_at: number
    name: string
    phone: string
  }
  /** The quota that a tenant had before its first change in the month `changed_in`. */
  past_quotas: { tenant_id: string; changed_in: string; quota: number | null }
  instances: {
    id: string
    tenant_id: string
    name: string
    phone: string | null
    /** Whether the number should be online: set by connect, cleared by disconnect and by a final close. */
    wanted: Flag
    disconnect: Json | null
    /** The holds on its queue that have been announced and are not over. */
    holds: Json | null
    settings: Sealed
    created_at: number
  }
  /** Only a finished pairing is stored, so a row here means that the instance is linked. */
  credentials: OfInstance & { value: Sealed }
  signal_keys: OfInstance & { type: string; id: string; value: Sealed }
  /** Decrypted messages, committed with the ratchet step. `payload` is null once nothing needs it. */
  journal: OfInstance & { seq: Generated<number>; hash: string; payload: Sealed | null; pending: Flag; at: number }
  lid_map: OfInstance & { lid: string; phone: string }
  number_lookups: OfInstance & { asked: string; jid: string | null; at: number }
  chats: OfInstance & {
    jid: string
    /** The JID the contact last wrote from, phone or LID, which is where answers go. */
    address: string | null
    name: string | null
    /** The name in the account's address book. */
    saved_name: string | null
    last_inbound_at: number | null
    last_outbound_at: number | null
    sent: Generated<number>
    received: Generated<number>
    /** Messages sent since the contact last wrote. */
    unanswered: Generated<number>
    joined_at: number | null
    /** The numbered choices last offered as text. */
    choices: Json | null
    /** The name that WhatsApp has verified for a business. */
    business_name: string | null
    /** Null for a contact with whom there is no conversation. */
    last_message_at: number | null
    unread: Generated<number>
    marked_unread: Generated<Flag>
    archived: Generated<Flag>
    blocked: Generated<Flag>
    pinned_at: number | null
    /** -1 mutes without an end. */
    muted_until: number | null
    disappearing_seconds: Generated<number>
    /** When that timer was set, if it is known. */
    timer_set_at: number | null
    /** Since when the contact has been waiting for a person. */
    waiting_since: number | null
  }
  messages: OfInstance & {
    seq: Generated<number>
    id: string
    chat: string
    sender: string
    sender_name: string | null
    direction: 'inbound' | 'outbound'
    origin: Origin
    type: string
    text: string
    details: Json
    media_id: string | null
    status: MessageStatus
    error: Json | null
    /** The WhatsApp message itself, which a retry receipt needs again. */
    raw: Buffer | null
    at: number
    /** Set on an annotation: a reaction, edit, delete, vote, event answer, pin or keep. */
    target_id: string | null
    /** An annotation that has not met its target yet. */
    waiting: Generated<Flag>
    starred: Generated<Flag>
    edited_at: number | null
    deleted_at: number | null
    /** What search finds it by; see archive/search/terms.ts. The index follows this column. */
    terms: string | null
    /** See topics/column.ts. */
    topics: string | null
    /** The key that asked for an API send, as it was named then. */
    sent_by: Json | null
  }
  topic_rules: OfInstance & { rules: Json }
  message_receipts: {
    message_seq: number
    recipient: string
    status: MessageStatus
    at: number
    delivered_at: number | null
    read_at: number | null
    played_at: number | null
  }
  group_chats: OfInstance & {
    jid: string
    subject: string
    description: string | null
    owner: string | null
    created_at: number | null
    only_admins_send: Flag
    only_admins_edit: Flag
    only_admins_add: Flag
    join_approval: Flag
    invite_code: string | null
    left_at: number | null
  }
  group_members: OfInstance & { group_jid: string; jid: string; lid: string | null; role: 'member' | 'admin' | 'owner' }
  calls: OfInstance & {
    seq: Generated<number>
    id: string
    chat: string
    /** As on the wire, which is where a rejection must go. */
    caller: string
    video: Flag
    status: 'ringing' | 'answered' | 'rejected' | 'missed' | 'ended'
    at: number
    answered_at: number | null
    ended_at: number | null
  }
  presences: OfInstance & {
    seq: Generated<number>
    chat: string
    jid: string
    state: 'available' | 'unavailable' | 'composing' | 'recording'
    last_seen: number | null
    at: number
  }
  /** What an account has lately done of the things that have a daily cap. */
  action_counts: OfInstance & { kind: string; amount: number; at: number }
  labels: OfInstance & { id: string; name: string; color: number }
  /** `message_id` is empty for a label on the chat itself. */
  label_links: OfInstance & { chat: string; message_id: string; label_id: string }
  /** Outgoing messages that the server has not acked yet. */
  sends: OfInstance & {
    message_seq: number
    id: string
    chat: string
    origin: Origin
    request: Json
    /** Times it went on the wire. Above 0 it has passed the gate and can no longer be cancelled. */
    tries: number
    urgent: Generated<Flag>
    /** When it was queued, or the time it is scheduled for. It gives the order within a chat. */
    send_at: number
    /** 0 when it may go at once, whatever the clock says. */
    retry_at: number
    expires_at: number | null
    /** Only ever set by release 0.1.0. */
    held_by: string | null
  }
  idempotency_keys: { tenant_id: string; key: string; fingerprint: string; accepted: Json; at: number }
  /** One row for each message that passed the gate in the last day. */
  send_ledger: OfInstance & { at: number; chat: string; reply: Flag; answer: Flag; text_hash: string | null }
  antiban_state: OfInstance & { state: Json }
  handoffs: OfInstance & { chat: string; since: number; active_at: number; assignee: string | null }
  loop_pauses: OfInstance & { chat: string; pattern: string; by_api: Flag; since: number; until: number }
  /** When the instance was last paired with another number. */
  number_changes: OfInstance & { at: number }
  /** The bot's replies to placeholders, by the id of the message that they answer. */
  placeholder_replies: OfInstance & { message_seq: number; answers: string }
  opt_outs: OfInstance & { seq: Generated<number>; chat: string; source: 'keyword' | 'api'; at: number }
  events: {
    seq: Generated<number>
    tenant_id: string
    instance_id: string
    chat: string | null
    type: string
    data: Json
    at: number
  }
  subscriptions: {
    id: string
    tenant_id: string
    instance_id: string | null
    config: Sealed
    created_at: number
  }
  deliveries: OfInstance & {
    seq: Generated<number>
    id: string
    /** `instance`, `alert`, or the id of a subscription. */
    endpoint: string
    /** The chat whose order this keeps; empty for events of the instance as a whole. */
    chat: string
    /** 1 once the receiver has taken a later payload while refusing this one: it no longer holds its chat. */
    aside: Flag
    event: string
    payload: Json
    /** What a reply needs, until the one reply has been queued. */
    reply_to: Json | null
    state: 'pending' | 'delivered' | 'dead'
    attempts: number
    tries: Json
    /** Null while it waits behind another delivery of its chat, and once it is finished. */
    next_at: number | null
    /** The receiver's Retry-After, which nothing brings forward. */
    not_before: number
    /** The first failed try since it was queued or replayed. */
    failing_since: number | null
    created_at: number
  }
  /** Rows outlive their instance until the file is gone from the store. */
  media: {
    id: string
    tenant_id: string
    instance_id: string | null
    state: 'pending' | 'stored' | 'failed' | 'skipped' | 'deleted'
    blob_name: string | null
    mime_type: string | null
    /** Of an upload. */
    file_name: string | null
    size: number | null
    /** Where and how to download it, until that is done. */
    source: Sealed | null
    attempts: number
    next_at: number | null
    error: string | null
    created_at: number
  }
  templates: OfInstance & { name: string; language: string; id: string; category: string; components: Json }
  chatwoot_inboxes: OfInstance & {
    /** Chatwoot's messages up to this id were written before the inbox was connected. */
    floor_id: number
    /** In seconds, by Chatwoot's clock. */
    caught_up_to: number
  }
  chatwoot_conversations: OfInstance & {
    id: number
    /** Empty until it is known, and after an erasure. */
    chat: string
    contact_id: number
    /** The last of its messages that has been looked at. */
    read_to: number
    resolved: Flag
    /** Replies in it are still sent, but the chat's messages go to another. */
    retired: Flag
  }
  chatwoot_messages: OfInstance & {
    message_seq: number
    /** Empty for an agent's reply. */
    source_id: string
    conversation_id: number
    /** Null while a post is under way or in doubt. It would be among the messages after `after_id`. */
    id: number | null
    after_id: number
  }
  logs: OfInstance & {
    seq: Generated<number>
    level: 'info' | 'success' | 'warning' | 'error'
    message: string
    at: number
  }
}
