import { sha256 } from '../../../platform/base/tokens.js'
import type { MessageDetails } from '../../../whatsapp/types.js'

// Text becomes terms here and not in the database, so that SQLite and PostgreSQL find the same messages.

/** Latin, Greek and Cyrillic accents, Hebrew and Arabic vowel points, and emoji styles. Other marks are letters. */
const ACCENTS = /(?=\p{M})[\u0300-\u036f]|(?=\p{M})[\u0591-\u05c7]|[\u064b-\u065f]|\u0670|\u0640|\p{VS}|\u00ad/gu
const UNDECOMPOSED: Record<string, string> = { ß: 'ss', æ: 'ae', œ: 'oe', ø: 'o', ł: 'l', đ: 'd', ı: 'i', ς: 'σ' }
const WORD = /[\p{L}\p{N}\p{M}]+|\p{Extended_Pictographic}/gu
const UNSPACED = /([\p{scx=Han}\p{scx=Hira}\p{scx=Kana}\p{sc=Hangul}\p{sc=Thai}\p{sc=Lao}\p{sc=Khmer}\p{sc=Myanmar}]+)/u

const PLAIN = /^[\n -~]*$/

const WINDOW = 3
const LONGEST_WORD = 40
/** Keeps a message within the size of a PostgreSQL tsvector. */
const MOST_TERMS = 20_000

export const fold = (text: string): string =>
  text
    .normalize('NFKD')
    .toLowerCase()
    .replace(ACCENTS, '')
    .replace(/[ßæœøłđıς]/g, (letter) => UNDECOMPOSED[letter] ?? letter)
    .normalize('NFC')

/** A script without spaces gets a term for each position, since a word may begin at any. */
function split(text: string, shortestWindow: number): string[] {
  // What follows would find the same in plain ASCII, at several times the cost.
  const plain = PLAIN.test(text) && (text.toLowerCase().match(/[a-z\d]+/g) ?? [])
  if (plain) return [...new Set(plain.map((word) => word.slice(0, LONGEST_WORD)))].slice(0, MOST_TERMS)
  const terms = new Set<string>()
  for (const word of fold(text).match(WORD) ?? []) {
    word.split(UNSPACED).forEach((part, index) => {
      if (index % 2 === 0) {
        if (part) terms.add(part.length > LONGEST_WORD ? [...part].slice(0, LONGEST_WORD).join('') : part)
        return
      }
      const letters = [...part]
      const last = Math.max(0, letters.length - shortestWindow)
      for (let at = 0; at <= last; at++) terms.add(letters.slice(at, at + WINDOW).join(''))
    })
  }
  return [...terms].slice(0, MOST_TERMS)
}

const hash = (text: string): number => Number.parseInt(sha256(text).slice(0, 8), 16)

/** Two instances may share a tag, and two chats a term: both only narrow a search, which checks the row too. */
const tagOf = (instanceId: string): string => hash(instanceId).toString(36).slice(-4).padStart(4, '0')

/** A private-use character, which no word holds. */
export const chatTerm = (chat: string): string => String.fromCodePoint(0xf0000 + (hash(chat) % 0xfffe))

/** The `terms` column of a message. */
export function termsOf(instanceId: string, chat: string, text: string, details: MessageDetails): string | null {
  const { fileName, location, contacts = [], poll, event, product, link, cards = [] } = details
  const parts = [
    text,
    fileName,
    location?.name,
    location?.address,
    event?.description,
    product?.title,
    link?.title,
    ...(poll?.options ?? []),
    ...contacts.map(({ displayName }) => displayName),
    ...cards.flatMap((card) => [card.title, card.text]),
  ]
  const words = split(parts.join(' '), 1)
  return words.length ? `${tagOf(instanceId)} ${chatTerm(chat)} ${words.join(' ')}` : null
}

/** What must each begin a term of a matching message. They hold no quote, nor anything else that is syntax. */
export function prefixesOf(instanceId: string, query: string, chat?: string): string[] {
  const words = split(query, WINDOW)
  if (chat && words.length) words.push(chatTerm(chat))
  const tag = tagOf(instanceId)
  return words.map((word) => tag + word)
}
