import { Sandbox, type SandboxOptions } from './sandbox.js'

export type { Account } from './account.js'
export type { Label } from './app-state.js'
export type { Call, CallOptions } from './call.js'
export type { Channel, ChannelOptions, ChannelPost } from './channel.js'
export type { Chat } from './chat.js'
export type { MessageView } from './chat-view.js'
export type { Button, Row } from './choices.js'
export type { Content } from './content.js'
export type { Delivery } from './delivery.js'
export type { Browser } from './device.js'
export type { Addressing } from './envelope.js'
export { SandboxError, type SandboxErrorCode } from './errors.js'
export type { EventAnswer, FollowUpOptions } from './follow-up.js'
export type { Group, GroupOptions, GroupSettings } from './group.js'
export type { History, HistoryRequest, OldMessage } from './history.js'
export type { InboxEntry } from './inbox.js'
export type { KeyFault } from './key-queries.js'
export type { NewChatQuota } from './limits.js'
export type { DeviceChangeOptions, LinkDeviceOptions, LinkedDevice } from './linked-device.js'
export type { MediaKind } from './media-cipher.js'
export type { MediaHost } from './media-host.js'
export { ROOT_PUBLIC_KEY } from './noise.js'
export type { SendOptions } from './outgoing.js'
export type { Phone } from './phone.js'
export type { ChatState, Presence } from './presence.js'
export type { BusinessProfile, Profile } from './profile.js'
export type { Receipt } from './receipts.js'
export type { Violation } from './referee.js'
export type { SavedLink } from './saved-link.js'
export type { AiOptions } from './senders.js'
export type { ChatMessage } from './transcript.js'
export type { Sandbox, SandboxOptions }

/** Starts a WhatsApp server that unmodified Baileys can pair with and log in to. See docs/sandbox.md. */
export function startSandbox(options?: SandboxOptions): Promise<Sandbox> {
  return Sandbox.start(options)
}
