import { chatKind, parseChat, parsePhone } from '../../../platform/base/address.js'
import { invalidField, required } from '../../../platform/base/errors.js'
import type { ContactCard, GroupInvite, Place, Product } from '../../../whatsapp/types.js'
import type { ContactBody } from '../send-body.js'
import { type FileSource, type Kind, readFile, readWebUrl, textOf } from './kind.js'

export interface LocationDraft {
  type: 'location'
  location: Place
}

export const location: Kind<LocationDraft> = {
  read: (body) => ({
    type: 'location',
    location: {
      latitude: required(body.latitude, 'latitude', ' for a location message'),
      longitude: required(body.longitude, 'longitude', ' for a location message'),
      name: body.locationName,
      address: body.locationAddress,
    },
  }),
  show: ({ location }) => ({ type: 'location', text: '', details: { location } }),
  make: (draft) => draft,
}

export interface ContactDraft {
  type: 'contact'
  contacts: ContactCard[]
}

function readContact({ displayName, phoneNumber: typed }: ContactBody, field: string): ContactCard {
  const phoneNumber = parsePhone(typed, `${field}.phoneNumber`)
  const name = displayName.replace(/[\\,;]/g, '\\$&').replace(/[\r\n]+/g, ' ')
  const tel = `TEL;type=CELL;type=VOICE;waid=${phoneNumber}:+${phoneNumber}`
  return { displayName, phoneNumber, vcard: ['BEGIN:VCARD', 'VERSION:3.0', `FN:${name}`, tel, 'END:VCARD'].join('\n') }
}

/** The card's "Message" button opens the `waid`. The number to dial stays as it was given. */
const withAccount = (card: ContactCard, phoneNumber: string): ContactCard => ({
  ...card,
  phoneNumber,
  vcard: card.vcard.replace(/^(TEL;.*waid=)\d+/m, `$1${phoneNumber}`),
})

export const contact: Kind<ContactDraft> = {
  read({ contactCard, contactCards = [] }) {
    const contacts = contactCards.map((card, at) => readContact(card, `contactCards[${at}]`))
    if (contactCard) contacts.unshift(readContact(contactCard, 'contactCard'))
    required(contacts[0], 'contactCard', ' for a contact message')
    return { type: 'contact', contacts }
  },
  show: ({ contacts }) => ({ type: 'contact', text: '', details: { contacts } }),
  async make(draft, { spellingOf, note }) {
    const contacts: ContactCard[] = []
    for (const card of draft.contacts) {
      const known = card.phoneNumber && (await spellingOf(card.phoneNumber))
      contacts.push(known && known !== card.phoneNumber ? withAccount(card, known) : card)
    }
    if (contacts.some((card, at) => card !== draft.contacts[at])) note({ contacts })
    return { type: 'contacts', contacts }
  },
}

export interface ProductDraft {
  type: 'product'
  text: string
  footer?: string
  product: Product
  image: FileSource
}

export const product: Kind<ProductDraft> = {
  read(body) {
    const given = required(body.product, 'product', ' for a product message')
    if (given.price !== undefined) required(given.currency, 'product.currency', ' with a price')
    const product = { ...given, url: given.url ? readWebUrl(given.url, 'product.url') : undefined }
    const image = readFile(body, ": it is the product's picture")
    return { type: 'product', text: textOf(body), footer: body.footer, product, image }
  },
  files: ({ image }) => [image],
  show: ({ text, product, image }) => ({ type: 'product', text, details: { product, sourceUrl: image.url } }),
  make: async (draft, { identities, fetch }) => ({
    ...draft,
    image: await fetch({ ...draft.image, type: 'image' }),
    seller: identities.own,
  }),
}

export interface InviteDraft {
  type: 'group_invite'
  text: string
  invite: GroupInvite
}

export const groupInvite: Kind<InviteDraft> = {
  read(body) {
    const invite = required(body.invite, 'invite', ' for a group_invite message')
    const groupJid = invite.groupJid.includes('@g.us') ? parseChat(invite.groupJid, 'invite.groupJid') : ''
    if (chatKind(groupJid) !== 'group') throw invalidField('invite.groupJid', 'must be the JID of a group')
    return { type: 'group_invite', text: textOf(body), invite: { ...invite, groupJid } }
  },
  show: ({ text, invite }) => ({ type: 'group_invite', text, details: { invite } }),
  make: ({ text, invite }) => ({ type: 'invite', text, invite }),
}
