import type { proto } from '@whiskeysockets/baileys'
import type { MessageDetails, PartRole } from '../types.js'

// What becomes of every field of WhatsApp's `Message` and `ContextInfo`. A field that an upgrade of Baileys adds
// fails the compiler and a test until it is entered here.

type Fact = 'text' | 'file' | keyof MessageDetails

export type Decision =
  /** Something a person wrote or did, which a bot is asked to answer. */
  | { is: 'turn'; passes: Fact[] }
  /** Shown with the message that it is about, and announced by an event of its own. */
  | { is: 'annotation'; passes: Fact[] }
  /** Holds another message, whose own decision counts. */
  | { is: 'wrapper' }
  /** Holds a file that belongs to another message. */
  | { is: 'part'; role: PartRole }
  /** Read together with the message that it comes with. */
  | { is: 'context'; passes: Fact[] }
  /** Leaves no trace. */
  | { is: 'housekeeping'; why: string }

const turn = (...passes: Fact[]): Decision => ({ is: 'turn', passes })
const annotation = (...passes: Fact[]): Decision => ({ is: 'annotation', passes: ['targetId', ...passes] })
const part = (role: PartRole): Decision => ({ is: 'part', role })
const context = (...passes: Fact[]): Decision => ({ is: 'context', passes })
const housekeeping = (why: string): Decision => ({ is: 'housekeeping', why })

const WRAPPER: Decision = { is: 'wrapper' }
const POLL = turn('text', 'poll')
const MENU = turn('text', 'choices', 'file', 'location', 'order', 'payment')
const TAP = turn('text', 'choiceId')
const PAYMENT = turn('text', 'payment')
const ANSWER = turn('text', 'quotedId')
const KEYS = housekeeping('hands over encryption keys')
const CALL = housekeeping('the call itself is reported, as `call.changed`')
const SHARED_HISTORY = housekeeping("gives a group's past to a new member's phone")
const METRICS = housekeeping("feeds WhatsApp's own statistics")
const DRAWING = housekeeping('only tells a phone how to draw the message')
const STORY_TOOLS = housekeeping('tells how a story was made and who may see it')
const AI = housekeeping("belongs to a talk with Meta's AI")

export const MESSAGE_FIELDS: Record<keyof proto.IMessage, Decision> = {
  conversation: turn('text'),
  extendedTextMessage: turn('text', 'link', 'story', 'viewOnce'),
  imageMessage: turn('text', 'file', 'viewOnce'),
  videoMessage: turn('text', 'file', 'seconds', 'gif', 'viewOnce'),
  ptvMessage: turn('file', 'seconds', 'videoNote'),
  audioMessage: turn('file', 'seconds', 'voiceNote', 'viewOnce'),
  documentMessage: turn('text', 'file', 'fileName', 'pages'),
  stickerMessage: turn('file', 'animated'),
  stickerPackMessage: turn('text', 'stickerPack'),
  albumMessage: context('album'),
  locationMessage: turn('text', 'location', 'live'),
  liveLocationMessage: turn('text', 'location', 'live'),
  contactMessage: turn('contacts'),
  contactsArrayMessage: turn('contacts'),
  requestPhoneNumberMessage: turn(),
  groupInviteMessage: turn('text', 'invite'),
  newsletterAdminInviteMessage: turn('text', 'channel'),
  newsletterFollowerInviteMessageV2: turn('text', 'channel'),
  pollCreationMessage: POLL,
  pollCreationMessageV2: POLL,
  pollCreationMessageV3: POLL,
  pollCreationMessageV5: POLL,
  pollResultSnapshotMessage: turn('text', 'results'),
  pollResultSnapshotMessageV3: turn('text', 'results'),
  eventMessage: turn('text', 'event'),
  scheduledCallCreationMessage: turn('text', 'event'),
  scheduledCallEditMessage: turn('event', 'quotedId'),
  bcallMessage: turn('text', 'unknownType'),
  richResponseMessage: turn('text'),
  commentMessage: ANSWER,
  questionResponseMessage: ANSWER,
  statusQuestionAnswerMessage: ANSWER,
  statusQuotedMessage: ANSWER,
  encCommentMessage: turn('text', 'quotedId', 'missing'),
  placeholderMessage: turn('missing'),

  templateMessage: MENU,
  highlyStructuredMessage: MENU,
  buttonsMessage: MENU,
  interactiveMessage: turn('text', 'choices', 'file', 'location', 'order', 'payment', 'cards', 'product', 'catalog'),
  listMessage: turn('text', 'choices', 'catalog'),
  buttonsResponseMessage: TAP,
  templateButtonReplyMessage: TAP,
  listResponseMessage: TAP,
  interactiveResponseMessage: turn('text', 'choiceId', 'form'),

  productMessage: turn('text', 'file', 'product', 'catalog'),
  orderMessage: turn('text', 'order'),
  invoiceMessage: turn('text', 'file', 'payment'),
  requestPaymentMessage: PAYMENT,
  sendPaymentMessage: PAYMENT,
  declinePaymentRequestMessage: PAYMENT,
  cancelPaymentRequestMessage: PAYMENT,
  paymentInviteMessage: PAYMENT,

  // An edit or a deletion. Of its other types, a mention in a story is a turn and the rest are housekeeping.
  protocolMessage: annotation('text', 'mentions', 'event', 'link'),
  secretEncryptedMessage: annotation('text', 'mentions', 'event', 'link'),
  reactionMessage: annotation('text'),
  encReactionMessage: annotation('text'),
  statusStickerInteractionMessage: annotation('text'),
  pollUpdateMessage: annotation('votes'),
  encEventResponseMessage: annotation('answer', 'guests'),
  pinInChatMessage: annotation('on', 'seconds'),
  keepInChatMessage: annotation('on'),

  eventCoverImage: part('event_cover'),
  pollCreationOptionImageMessage: part('poll_option'),
  messageContextInfo: context('albumId', 'part', 'seconds'),

  // A part when its `messageAssociation` names a parent that is no album.
  associatedChildMessage: WRAPPER,
  deviceSentMessage: WRAPPER,
  ephemeralMessage: WRAPPER,
  viewOnceMessage: WRAPPER,
  viewOnceMessageV2: WRAPPER,
  viewOnceMessageV2Extension: WRAPPER,
  documentWithCaptionMessage: WRAPPER,
  editedMessage: WRAPPER,
  groupMentionedMessage: WRAPPER,
  lottieStickerMessage: WRAPPER,
  pollCreationMessageV4: WRAPPER,
  questionMessage: WRAPPER,
  questionReplyMessage: WRAPPER,
  statusMentionMessage: WRAPPER,
  groupStatusMentionMessage: WRAPPER,
  statusAddYours: WRAPPER,
  groupStatusMessage: WRAPPER,
  groupStatusMessageV2: WRAPPER,
  limitSharingMessage: WRAPPER,
  botInvokeMessage: WRAPPER,
  botTaskMessage: WRAPPER,
  botForwardedMessage: WRAPPER,

  senderKeyDistributionMessage: KEYS,
  fastRatchetKeySenderKeyDistributionMessage: KEYS,
  call: CALL,
  callLogMesssage: CALL,
  messageHistoryBundle: SHARED_HISTORY,
  messageHistoryNotice: SHARED_HISTORY,
  chat: housekeeping('names a chat and says nothing'),
  stickerSyncRmrMessage: housekeeping("asks one of the account's devices to upload stickers again"),
  statusNotificationMessage: housekeeping('points to a story that arrives by itself'),
}

export const CONTEXT_FIELDS: Record<keyof proto.IContextInfo, Decision> = {
  stanzaId: context('quotedId'),
  participant: context('quotedFromMe'),
  remoteJid: context('quotedChat'),
  quotedMessage: context('quotedText', 'quotedProduct'),
  questionReplyQuotedMessage: context('quotedText'),
  mentionedJid: context('mentions', 'mentionedMe'),
  groupMentions: context('groupMentions', 'mentionedMe'),
  nonJidMentions: context('mentionsAll', 'mentionedMe'),
  isForwarded: context('forwarded'),
  forwardingScore: context('forwardedOften'),
  forwardedNewsletterMessageInfo: context('channel'),
  expiration: context('disappearingSeconds'),
  ephemeralSettingTimestamp: context('disappearingSeconds'),
  externalAdReply: context('referral'),
  quotedAd: context('referral'),
  conversionSource: context('referral'),
  conversionData: context('referral'),
  ctwaPayload: context('referral'),
  entryPointConversionSource: context('entryPoint'),
  entryPointConversionApp: context('entryPoint'),
  entryPointConversionExternalSource: context('entryPoint'),
  entryPointConversionExternalMedium: context('entryPoint'),
  utm: context('entryPoint'),
  smbClientCampaignId: context('entryPoint'),
  smbServerCampaignId: context('entryPoint'),
  actionLink: context('choices'),
  memberLabel: context('memberLabel'),
  pairedMediaType: context('part'),

  groupSubject: housekeeping('repeats the name of the group in `remoteJid`'),
  parentGroupJid: housekeeping('repeats the community of the group in `remoteJid`'),
  businessMessageForwardInfo: housekeeping("names a forward's first author, who is no party to the chat"),
  placeholderKey: housekeeping("points to the phone's own stand-in for this message"),
  ephemeralSharedSecret: KEYS,
  conversionDelaySeconds: METRICS,
  entryPointConversionDelaySeconds: METRICS,
  ctwaSignals: METRICS,
  isSampled: METRICS,
  dataSharingContext: METRICS,
  urlTrackingMap: METRICS,
  rankingVersion: METRICS,
  forwardOrigin: METRICS,
  disappearingMode: DRAWING,
  trustBannerType: DRAWING,
  trustBannerAction: DRAWING,
  alwaysShowAdAttribution: DRAWING,
  featureEligibilities: DRAWING,
  isQuestion: DRAWING,
  quotedType: DRAWING,
  statusAttributionType: STORY_TOOLS,
  statusAttributions: STORY_TOOLS,
  statusSourceType: STORY_TOOLS,
  statusAudienceMetadata: STORY_TOOLS,
  isGroupStatus: STORY_TOOLS,
  forwardedAiBotMessageInfo: AI,
  botMessageSharingInfo: AI,
}
