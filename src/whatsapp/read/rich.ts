import { type proto, toNumber } from '@whiskeysockets/baileys'
import type { Content } from '../types.js'
import { degrees, given, type Readers, time } from './readers.js'

const poll = ({
  name,
  options,
  selectableOptionsCount,
  correctAnswer,
}: proto.Message.IPollCreationMessage): Content => ({
  type: 'poll',
  text: name ?? '',
  details: {
    poll: {
      options: (options ?? []).map(({ optionName }) => optionName ?? ''),
      selectable: selectableOptionsCount ?? 0,
      correctOption: given(correctAnswer?.optionName),
    },
  },
})

function event(message: proto.Message.IEventMessage): Content {
  const { location: place } = message
  const location = place && {
    latitude: degrees(place.degreesLatitude),
    longitude: degrees(place.degreesLongitude),
    name: given(place.name),
    address: given(place.address),
  }
  return {
    type: 'event',
    text: message.name ?? '',
    details: {
      event: {
        description: given(message.description),
        startsAt: time(message.startTime),
        endsAt: time(message.endTime),
        location: given(location),
        joinLink: given(message.joinLink),
        call: given(message.isScheduleCall),
        cancelled: given(message.isCanceled),
      },
    },
  }
}

const pollResult = ({ name, pollVotes }: proto.Message.IPollResultSnapshotMessage): Content => ({
  type: 'poll_result',
  text: name ?? '',
  details: {
    results: (pollVotes ?? []).map((each) => ({
      option: each.optionName ?? '',
      votes: toNumber(each.optionVoteCount),
    })),
  },
})

const channelInvite = (
  message: proto.Message.INewsletterFollowerInviteMessage,
  role: 'admin' | 'follower',
): Content => ({
  type: 'channel_invite',
  text: message.caption ?? '',
  details: { channel: { jid: given(message.newsletterJid), name: given(message.newsletterName), role } },
})

const stickerPack = (pack: proto.Message.IStickerPackMessage): Content => ({
  type: 'sticker_pack',
  text: pack.caption ?? '',
  details: {
    stickerPack: {
      name: given(pack.name),
      publisher: given(pack.publisher),
      description: given(pack.packDescription),
      stickers: pack.stickers?.length ?? 0,
    },
  },
})

export const richReaders = {
  pollCreationMessage: poll,
  pollCreationMessageV2: poll,
  pollCreationMessageV3: poll,
  pollCreationMessageV5: poll,
  eventMessage: event,
  pollResultSnapshotMessage: pollResult,
  pollResultSnapshotMessageV3: pollResult,
  scheduledCallCreationMessage: ({ title, scheduledTimestampMs }) => ({
    type: 'event',
    text: title ?? '',
    details: { event: { call: true, startsAt: time(toNumber(scheduledTimestampMs) / 1000) } },
  }),
  // To cancel is the only edit that a scheduled call has.
  scheduledCallEditMessage: ({ key }) => ({
    type: 'event',
    text: '',
    details: { event: { call: true, cancelled: true }, quotedId: given(key?.id) },
  }),
  bcallMessage: ({ caption }) => ({ type: 'unknown', text: caption ?? '', details: { unknownType: 'bcallMessage' } }),
  newsletterAdminInviteMessage: (message) => channelInvite(message, 'admin'),
  newsletterFollowerInviteMessageV2: (message) => channelInvite(message, 'follower'),
  stickerPackMessage: stickerPack,
  albumMessage: ({ expectedImageCount, expectedVideoCount }) => ({
    type: 'album',
    text: '',
    details: { album: { images: expectedImageCount ?? 0, videos: expectedVideoCount ?? 0 } },
  }),
  groupInviteMessage: ({ caption, groupJid, groupName, inviteCode, inviteExpiration }) => ({
    type: 'group_invite',
    text: caption ?? '',
    details: {
      invite: {
        groupJid: groupJid ?? '',
        groupName: given(groupName),
        code: inviteCode ?? '',
        expiresAt: time(inviteExpiration),
      },
    },
  }),
} satisfies Readers
