import { anyOf, unmarked } from './body.js'

// WhatsApp words its notices in the phone's language. Where shape tells them from messages, words are not needed.

const ENCRYPTED = new RegExp(
  anyOf(`end.to.end|extremo a extremo|ponta a ponta|ponto a ponto|Ende.zu.Ende|bout en bout|сквозн|наскрізн|uçtan uca|
    端到端|端對端|エンドツーエンド|종단 ?간|بين الطرفين|مشفرة تمام|سرتاسر|מקצה לקצה|एंड.टू.एंड|đầu cuối|ต้นทางถึงปลายทาง`),
  'iu',
)
const ABOUT_MESSAGES = new RegExp(
  `^${anyOf(`Messages (?:and calls|to this|you send)|Los mensajes (?:y|en|que)|As mensagens (?:e|que|enviadas)|
    Nachrichten (?:und|in|an)|Les messages (?:et|envoyés)|I messaggi (?:e|inviati)|Berichten (?:en|die)|
    Сообщения (?:и|в)|Mesajlar ve|Pesan dan`)} `,
  'iu',
)
const IOS_NOTICE = new RegExp(
  `^${anyOf(`(?:Missed |Silenced )?(?:group )?(?:voice|video) call|Llamada|Videollamada|Chamada de|Ligação de|
    (?:Verpasster )?(?:Sprach|Video)anruf|Appel (?:vocal|vidéo)|You (?:created|added|removed|changed|joined|left|pinned|turned|blocked|unblocked)|
    Your security code|Disappearing messages|.{1,60} (?:added|removed) .{1,200}$`)}`,
  'iu',
)
const CHANGE = / (?:changed (?:the|this|their|settings)|created (?:the |this )?(?:group|community))\b/
const EVENT = new RegExp(
  anyOf(` (?:added|removed|pinned|turned o(?:n|ff)|joined using|joined from) | (?:left|joined|was added)$|
    ^You(?:'re| are| were| \\w+ed) |security code|isappearing messages|business account|is a contact|Tap to |^- \\[`),
  'u',
)

const flat = (written: string): string => unmarked(written.slice(0, 1000)).replace(/\s/g, ' ')

/** iOS writes its own words after a direction mark. A pasted text can begin with one too, so the mark is not enough. */
export const isMarked = (written: string): boolean => /^[\u200e\u200f]/.test(written)

export const speaksOfEncryption = (written: string): boolean => ENCRYPTED.test(written)

/** People speak of encryption too, so where only words can tell, they must be WhatsApp's own. */
export function isEncryptionNotice(written: string): boolean {
  const text = flat(written)
  return ABOUT_MESSAGES.test(text) && ENCRYPTED.test(text) && !text.includes('?')
}

/** These go on after a colon, as a message does. */
export const isChangeNotice = (text: string): boolean => CHANGE.test(text)

/** For a line without an author. */
export function isKnownNotice(written: string): boolean {
  const text = flat(written)
  return ENCRYPTED.test(text) || CHANGE.test(text) || EVENT.test(text)
}

/** For a marked line: iOS files a notice under the person that it is about. */
export function isNoticeAbout(author: string, written: string): boolean {
  const text = flat(written)
  return isEncryptionNotice(text) || IOS_NOTICE.test(text) || text.replace(/^~ ?/, '').startsWith(`${author} `)
}
