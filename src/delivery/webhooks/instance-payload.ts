import { chatKind, phoneOf } from '../../platform/base/address.js'
import { type MessageView, summarize } from '../../records/archive/view.js'

/** The body that the instance webhook gets for an inbound message: `WebhookPayload` in openapi.yaml. */
export function instancePayload(
  { instanceId, ownJid }: { instanceId: string; ownJid: string },
  message: MessageView,
  { sender, humanMode }: { sender: string; humanMode: boolean },
) {
  const { type, details } = message
  return {
    event: 'message',
    message_id: message.id,
    created_at: message.timestamp,
    from_phone: phoneOf(sender),
    to_phone: phoneOf(ownJid) ?? '',
    message: summarize(message),
    // Clients switch on this field, so it keeps to the values they know. `message_type` has the rest.
    media_type: message.mediaType ?? (type === 'location' || type === 'contact' ? type : 'text'),
    media_url: message.mediaUrl,
    mime_type: message.mimeType,
    file_name: message.fileName,
    status: 'received',
    webhook_id: instanceId,
    quoted_message: details.quotedText ?? null,
    instance_id: instanceId,
    chat_jid: message.chatJid,
    is_group: chatKind(message.chatJid) === 'group',
    sender_phone: phoneOf(sender),
    push_name: message.senderName,
    human_mode: humanMode,
    message_type: type,
    button_id: details.choiceId ?? null,
    quoted_message_id: details.quotedId ?? null,
    latitude: details.location?.latitude ?? null,
    longitude: details.location?.longitude ?? null,
    contacts: details.contacts ?? null,
    media_state: message.mediaState,
    missing: details.missing ?? null,
    topics: message.topics,
    referral: details.referral ?? null,
    mentions: details.mentions ?? [],
    mentioned_me: details.mentionedMe ?? false,
    details,
  }
}
