import { type proto, toNumber } from '@whiskeysockets/baileys'
import { userJid } from '../jid.js'
import type { Content, EntryPoint, MessageDetails, Referral } from '../types.js'
import { asPart, BY_PAIRING } from './parts.js'
import { base64, given, present, some, withDetails } from './readers.js'

type ReadQuoted = (message: proto.IMessage) => Content | undefined

/** The most members that a group can have. */
const MAX_MENTIONS = 1024
/** From this score on, a phone says "Forwarded many times". */
const OFTEN = 5
const AD_MEDIA = [undefined, 'image', 'video'] as const

function referralOf(context: proto.IContextInfo): Referral | undefined {
  const { externalAdReply: ad, quotedAd } = context
  return present({
    ctwaClid: given(ad?.ctwaClid),
    sourceId: given(ad?.sourceId),
    sourceType: given(ad?.sourceType),
    sourceUrl: given(ad?.sourceUrl),
    sourceApp: given(ad?.sourceApp),
    title: given(ad?.title),
    body: given(ad?.body || quotedAd?.caption),
    advertiser: given(quotedAd?.advertiserName),
    mediaType: AD_MEDIA[ad?.mediaType ?? quotedAd?.mediaType ?? 0],
    mediaUrl: given(ad?.mediaUrl),
    thumbnailUrl: given(ad?.thumbnailUrl || ad?.originalImageUrl),
    websiteUrl: given(ad?.wtwaWebsiteUrl),
    greeting: given(ad?.greetingMessageBody),
    ref: given(ad?.ref),
    ctaPayload: given(ad?.ctaPayload),
    conversionSource: given(context.conversionSource),
    conversionData: base64(context.conversionData) ?? base64(context.ctwaPayload),
  })
}

const entryPointOf = (context: proto.IContextInfo): EntryPoint | undefined =>
  present({
    source: given(context.entryPointConversionSource),
    app: given(context.entryPointConversionApp),
    externalSource: given(context.entryPointConversionExternalSource),
    externalMedium: given(context.entryPointConversionExternalMedium),
    utmSource: given(context.utm?.utmSource),
    utmCampaign: given(context.utm?.utmCampaign),
    campaignId: given(context.smbServerCampaignId || context.smbClientCampaignId),
  })

function quoteOf(context: proto.IContextInfo, read: ReadQuoted): MessageDetails {
  const message = context.quotedMessage ?? context.questionReplyQuotedMessage?.quotedQuestion
  const quoted = message && read(message)
  const chat = userJid(context.remoteJid)
  return {
    quotedId: given(context.stanzaId),
    quotedText: quoted ? quoted.text || `[${quoted.type}]` : undefined,
    quotedProduct: quoted?.details.product,
    quotedChat: chat === 'status@broadcast' || chat.endsWith('@g.us') ? chat : undefined,
  }
}

const mentionsOf = ({ mentionedJid, groupMentions, nonJidMentions }: proto.IContextInfo): MessageDetails => ({
  mentions: some((mentionedJid ?? []).slice(0, MAX_MENTIONS).map(userJid).filter(Boolean)),
  groupMentions: some(
    (groupMentions ?? [])
      .slice(0, MAX_MENTIONS)
      .map(({ groupJid, groupSubject }) => ({ groupJid: userJid(groupJid), groupName: given(groupSubject) }))
      .filter(({ groupJid }) => groupJid),
  ),
  mentionsAll: given(Boolean(nonJidMentions)),
})

/** A phone that has switched the timer off gives the time at which it did, and no length. */
function timerOf({ expiration, ephemeralSettingTimestamp }: proto.IContextInfo): Content['timer'] {
  const setAt = given(toNumber(ephemeralSettingTimestamp) * 1000)
  return expiration || setAt ? { seconds: expiration ?? 0, setAt } : undefined
}

/** Adds what a message's `contextInfo` says. */
export function withContext(body: Content, context: proto.IContextInfo | null | undefined, read: ReadQuoted): Content {
  if (!context) return body
  const { actionLink: link, forwardedNewsletterMessageInfo: channel } = context
  const button = link?.url && { id: '', text: link.buttonTitle ?? '', url: link.url }
  const details = present<MessageDetails>({
    ...quoteOf(context, read),
    ...mentionsOf(context),
    forwarded: given(context.isForwarded),
    forwardedOften: given((context.forwardingScore ?? 0) >= OFTEN),
    channel: present({ jid: given(channel?.newsletterJid), name: given(channel?.newsletterName) }),
    disappearingSeconds: given(context.expiration),
    referral: referralOf(context),
    entryPoint: entryPointOf(context),
    memberLabel: given(context.memberLabel?.label),
    choices: button ? [...(body.details.choices ?? []), button] : undefined,
  })
  const content = {
    ...withDetails(body, details ?? {}),
    timer: timerOf(context),
    quotedSender: given(userJid(context.participant)),
  }
  // A forwarded file may still bear the mark of its first journey, and has no parent here.
  const role = context.isForwarded ? undefined : BY_PAIRING[context.pairedMediaType ?? 0]
  return role ? asPart(content, role) : content
}
