import type { MediaKind } from '../../whatsapp/types.js'

// What a phone writes in place of a file, a deletion or a notice is in the phone's language. Shapes are used where they
// tell, and words where they do not. What neither recognises stays a text message, so nothing is lost.

export interface Attachment {
  /** Undefined where the export says only that something was left out. */
  kind?: MediaKind
  /** Its name in the zip. */
  entry?: string
  fileName?: string
}

export interface Body {
  text: string
  attachment?: Attachment
  edited: boolean
}

const anyOf = (words: string): string => `(?:${words.replace(/\n */g, '')})`

const EDITED = new RegExp(
  `\\u200e?<[^<>\\n]{0,40}${anyOf('edited|edit[óa]|bearbeitet|modifi|bewerkt|измен|düzenlendi|diedit')}[^<>\\n]{0,30}>$`,
  'iu',
)
const DELETED = new RegExp(
  `^${anyOf(`This message was deleted(?: by admin .+)?|You deleted this message(?: as admin)?|
    Se eliminó este mensaje|Este mensaje fue eliminado|Eliminaste este mensaje|
    Mensagem apagada|Esta mensagem foi (?:apagada|eliminada)|Você apagou esta mensagem|
    Diese Nachricht wurde gelöscht|Du hast diese Nachricht gelöscht|
    Ce message a été supprimé|Vous avez supprimé ce message|
    Questo messaggio è stato eliminato|Hai eliminato questo messaggio|
    Dit bericht is verwijderd|Данное сообщение удалено|Bu mesaj silindi|Pesan ini (?:telah )?dihapus`)}\\.?$`,
  'iu',
)
const ENCRYPTED = new RegExp(
  anyOf('end-to-end|extremo a extremo|ponta a ponta|ponto a ponto|Ende-zu-Ende|bout en bout|сквозн|uçtan uca'),
  'iu',
)
const IOS_NOTICE = new RegExp(
  `^${anyOf(`(?:Missed |Silenced )?(?:group )?(?:voice|video) call|Llamada|Videollamada|Chamada de|Ligação de|
    (?:Verpasster )?(?:Sprach|Video)anruf|Appel (?:vocal|vidéo)|You (?:created|added|removed|changed|joined|left|pinned|turned|blocked|unblocked)|
    Your security code|Disappearing messages|.{1,60} (?:added|removed) .{1,200}$`)}`,
  'iu',
)

const IOS_FILE = /<\s?[^<>:：\n]{2,30}[:：]\s([^<>/\n]{1,255}\.\w{1,8})\s?>/u
const ANDROID_FILE = /^([^/\n]{1,255}\.\w{1,8}) [(<]([^()<>\n]{2,40})[)>]$/u
const ATTACHED = new RegExp(
  anyOf('attached|adjunto|anexado|angehängt|anhang|joint|allegato|bijgevoegd|файл|ekli|terlampir'),
  'iu',
)
const ANDROID_NAME = /^(?:IMG|VID|AUD|PTT|STK|DOC)-\d{8}-WA\d+/
const ANDROID_OMITTED = new RegExp(
  `^<[^<>]{0,30}${anyOf('m[eéí]d[iy]|ме[дd][иі]|媒体|媒體|メディア|미디어|وسائط|رسانه|מדיה|मीडिया|สื่อ|omitted')}[^<>]{0,30}>$`,
  'iu',
)
const OMITTED = anyOf(
  'omitted|omitid[oa]|ocultad[oa]|weggelassen|absente?|omise?|manquant|omess[oa]|weggelaten|отсутствует',
)
const KIND_WORDS: [MediaKind, string][] = [
  ['image', 'image[nm]?|bild|immagine|afbeelding|изображение'],
  ['video', 'v[ií]d[eé]o(?: note)?|gif|видео'],
  ['audio', '[aá]udio|аудиофайл'],
  ['sticker', 'sticker|figurinha|стикер'],
  ['document', 'do[ck]umento?|документ'],
]
/** A caption can stand before it, and then a direction mark does too. */
const IOS_OMITTED = KIND_WORDS.map(
  ([kind, words]) => [kind, new RegExp(`(?:^|\\u200e)${anyOf(words)} ${OMITTED}$`, 'iu')] as const,
)
const EXTENSIONS: [MediaKind, RegExp][] = [
  ['sticker', /\.webp$/i],
  ['image', /\.(?:jpe?g|png|heic)$/i],
  ['video', /\.(?:mp4|mov|3gp|gif)$/i],
  ['audio', /\.(?:opus|ogg|m4a|mp3|aac|amr|wav)$/i],
]

/** Drops direction marks and embeddings. Joiners stay, since words and emoji need them. */
export const unmarked = (text: string): string =>
  text.replace(/[\u200e\u200f\u061c\u202a-\u202e\u2066-\u2069\ufeff]/g, '').trim()

function attachmentOf(name: string): Attachment {
  const entry = unmarked(name).normalize('NFC')
  const kind = EXTENSIONS.find(([, pattern]) => pattern.test(entry))?.[0] ?? 'document'
  return { kind, entry, fileName: entry.replace(/^\d{8}-/, '') }
}

/** Phones repeat a document's name, iOS with its page count, where the caption would be. */
function captionOf(text: string, { fileName = '' }: Attachment): string {
  const caption = unmarked(text)
    .replace(/ • \d+ \S+$/u, '')
    .trim()
  return [fileName, fileName.replace(/\.\w+$/, '')].includes(caption.normalize('NFC')) ? '' : caption
}

function splitFile(text: string, inZip: (name: string) => boolean): [Attachment, string] | undefined {
  const tag = IOS_FILE.exec(text)
  if (tag?.[1]) {
    const file = attachmentOf(tag[1])
    if (ATTACHED.test(tag[0]) || file.entry !== file.fileName) return [file, text.replace(tag[0], '')]
  }

  const [head = ''] = text.split('\n', 1)
  const first = unmarked(head)
  if (ANDROID_OMITTED.test(first)) return [{}, text.slice(head.length)]

  const [, name, note = ''] = ANDROID_FILE.exec(first) ?? []
  if (name && (ATTACHED.test(note) || ANDROID_NAME.test(name) || inZip(name.normalize('NFC')))) {
    return [attachmentOf(name), text.slice(head.length)]
  }
  for (const [kind, pattern] of IOS_OMITTED) {
    const found = pattern.exec(text)
    if (found) return [{ kind }, text.slice(0, found.index)]
  }
  return undefined
}

/** Undefined for a message that had been deleted. */
export function readBody(written: string, inZip: (name: string) => boolean): Body | undefined {
  const whole = written.trim()
  const text = whole.endsWith('>') ? whole.replace(EDITED, '').trim() : whole
  const edited = text !== whole
  const [attachment, caption = ''] = splitFile(text, inZip) ?? []
  if (attachment) return { text: captionOf(caption, attachment), attachment, edited }
  const words = unmarked(text)
  return words && !DELETED.test(words) ? { text: words, edited } : undefined
}

/** iOS writes its own words after a direction mark. A pasted text can begin with one too, so the mark is not enough. */
export const isMarked = (written: string): boolean => /^[\u200e\u200f]/.test(written)

export const speaksOfEncryption = (written: string): boolean => ENCRYPTED.test(written)

/** For a marked line: iOS files a notice under the person that it is about. */
export function isNoticeAbout(author: string, written: string): boolean {
  const text = unmarked(written).replace(/\s/g, ' ')
  return speaksOfEncryption(text) || IOS_NOTICE.test(text) || text.replace(/^~ ?/, '').startsWith(`${author} `)
}
