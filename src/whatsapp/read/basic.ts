import type { proto } from '@whiskeysockets/baileys'
import type { ContactCard, Content } from '../types.js'
import { degrees, given, paragraphs, placeholder, type Readers, withDetails } from './readers.js'

const text = (value: string | null | undefined): Content => ({ type: 'text', text: value ?? '', details: {} })

function richText(message: proto.Message.IExtendedTextMessage): Content {
  const { matchedText: url, title, description, backgroundArgb: colour, font } = message
  const backgroundColor = `#${((colour ?? 0) & 0xffffff).toString(16).padStart(6, '0')}`
  return withDetails(text(message.text), {
    link: url ? { url, title: given(title), description: given(description) } : undefined,
    viewOnce: given(message.viewOnce),
    story: colour ? { backgroundColor, font: font ?? undefined } : undefined,
  })
}

function place(pin: proto.Message.ILocationMessage & proto.Message.ILiveLocationMessage): Content {
  const location = {
    latitude: degrees(pin.degreesLatitude) ?? 0,
    longitude: degrees(pin.degreesLongitude) ?? 0,
    name: given(pin.name),
    address: given(pin.address),
    url: given(pin.url),
    accuracyMeters: given(pin.accuracyInMeters),
  }
  return { type: 'location', text: pin.comment || pin.caption || '', details: { location, live: given(pin.isLive) } }
}

function card({ displayName, vcard }: proto.Message.IContactMessage): ContactCard {
  const lines = vcard ?? ''
  const number = /waid=(\d+)/.exec(lines)?.[1] ?? /^(?:\w+\.)?TEL[^:\n]*:(.+)$/im.exec(lines)?.[1]?.replace(/\D/g, '')
  return { displayName: displayName ?? '', phoneNumber: number || null, vcard: lines }
}

const cards = (list: proto.Message.IContactMessage[]): Content => ({
  type: 'contact',
  text: '',
  details: { contacts: list.map(card) },
})

const answer = (words: string | null | undefined, to: proto.IMessageKey | null | undefined): Content =>
  withDetails(text(words), { quotedId: given(to?.id) })

export const basicReaders = {
  conversation: text,
  extendedTextMessage: richText,
  locationMessage: place,
  liveLocationMessage: (pin) => withDetails(place(pin), { live: true }),
  contactMessage: (contact) => cards([contact]),
  contactsArrayMessage: ({ contacts }) => cards(contacts ?? []),
  questionResponseMessage: (message) => answer(message.text, message.key),
  statusQuestionAnswerMessage: (message) => answer(message.text, message.key),
  statusQuotedMessage: (message) => answer(message.text, message.originalStatusId),
  richResponseMessage: ({ submessages }) => text(paragraphs(...(submessages ?? []).map((each) => each.messageText))),
  requestPhoneNumberMessage: () => ({ type: 'phone_request', text: '', details: {} }),
  placeholderMessage: () => placeholder('phone_only'),
  encCommentMessage: ({ targetMessageKey }) =>
    withDetails(placeholder('phone_only'), { quotedId: given(targetMessageKey?.id) }),
} satisfies Readers
