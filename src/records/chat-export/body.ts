import type { MediaKind } from '../../whatsapp/types.js'

// What a phone writes in place of a file or a deletion is in the phone's language. Shapes are used where they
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
  /** The text that an import by version 0.1.0 may have stored instead, by which its copy is found. */
  formerText?: string
}

export interface BodyContext {
  web: boolean
  inZip(name: string): boolean
}

export const anyOf = (words: string): string => `(?:${words.replace(/\n */g, '')})`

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

const IOS_FILE = /<\s?[^<>:：\n]{2,30}[:：]\s([^<>/\n]{1,255}\.\w{1,8})\s?>/u
const TAG = /[<＜]([^<>＜＞\n]{3,330})[>＞]/gu
/** iOS numbers the files of an export. */
const IOS_NAME = /\d{8}-[^/]*\.\w{1,8}/u
const ANDROID_FILE = /^([^/\n]{1,255}?)\s?[(<（]([^()<>（）\n]{2,40})[)>）]$/u
const EXTENSION = /\.\w{1,8}$/
const WEB_OMITTED = /^<([a-z ]{3,20}) omitted>/i
const WEB_FORWARDED = /^\[forwarded\]\s/i
/** Each picture of the album follows as a message of its own. */
const WEB_ALBUM = '<album message>'
const ATTACHED = new RegExp(
  anyOf('attached|adjunto|anexado|angehängt|anhang|joint|allegato|bijgevoegd|файл|ekli|eklendi|terlampir'),
  'iu',
)
const ANDROID_NAME = /^(?:IMG|VID|AUD|PTT|STK|DOC)-\d{8}-WA\d+/
const ANDROID_OMITTED = new RegExp(
  `^<[^<>]{0,30}${anyOf('m[eéí]d[iy]|ме[дd][иі]|媒体|媒體|メディア|미디어|وسائط|رسانه|מדיה|मीडिया|สื่อ|omitted')}[^<>]{0,30}>$`,
  'iu',
)
const OMITTED = anyOf(
  'omitted|omitid[oa]|ocultad[oa]|weggelassen|absente?|omise?|manquant|omess[oa]|weggelaten|отсутствует|dahil edilmedi',
)
const KIND_WORDS: [MediaKind, string][] = [
  ['image', 'image[nm]?|bild|immagine|afbeelding|изображение|görüntü'],
  ['video', 'v[ií]d[eé]o(?: note)?|gif|видео'],
  ['audio', '[aá]udio|аудиофайл|voice message|ses'],
  ['sticker', 'sticker|figurinha|стикер|çıkartma'],
  ['document', 'do[ck]umento?|документ|belge'],
]
/** A caption can stand before it, and then a direction mark does too. */
const IOS_OMITTED = KIND_WORDS.map(
  ([kind, words]) => [kind, new RegExp(`(?:^|\\u200e)${anyOf(words)} ${OMITTED}$`, 'iu')] as const,
)
const KINDS = KIND_WORDS.map(([kind, words]) => [kind, new RegExp(`^${anyOf(words)}$`, 'iu')] as const)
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

/** The longest run of a tag's words that names a file of the zip, whatever the words around it mean. */
function nameInZip(words: string, { inZip }: BodyContext): string | undefined {
  const text = unmarked(words).normalize('NFC')
  const starts = [0, ...[...text.matchAll(/[\s:：]+/gu)].slice(0, 5).map((gap) => gap.index + gap[0].length)]
  const ends = [...text.matchAll(/\.\w{1,8}/g)].slice(-3).map((dot) => dot.index + dot[0].length)
  return starts.flatMap((start) => [text.length, ...ends.toReversed()].map((end) => text.slice(start, end))).find(inZip)
}

/** iOS names a file between angle brackets. */
function splitTag(text: string, context: BodyContext): [Attachment, string] | undefined {
  for (const [tag, words = ''] of text.matchAll(TAG)) {
    const afterColon = IOS_FILE.exec(tag)?.[1]
    const name =
      nameInZip(words, context) ?? (afterColon && ATTACHED.test(tag) ? afterColon : IOS_NAME.exec(words)?.[0])
    if (name) return [attachmentOf(name), text.replace(tag, '')]
  }
  return undefined
}

/** Android begins with the name, and has a note in brackets after it. */
function nameOnLine(line: string, { inZip }: BodyContext): string | undefined {
  const [, written = line, note] = ANDROID_FILE.exec(line) ?? []
  const name = written.trim().normalize('NFC')
  const numbered = ANDROID_NAME.test(name)
  // A name alone may have been typed, unless it is of a phone's making.
  if (!note) return (numbered || IOS_NAME.test(name)) && inZip(name) ? name : undefined
  return inZip(name) || (numbered && !/\s/.test(name)) || (EXTENSION.test(name) && (numbered || ATTACHED.test(note)))
    ? name
    : undefined
}

/** WhatsApp Web has the caption, or a document's name, on the same line. */
function splitWebTag(text: string, { inZip }: BodyContext): [Attachment, string] | undefined {
  const [tag, word = ''] = WEB_OMITTED.exec(text) ?? []
  if (!tag) return undefined
  const kind = KINDS.find(([, pattern]) => pattern.test(word))?.[0]
  const rest = text.slice(tag.length).trimStart()
  const [line = ''] = rest.split('\n', 1)
  const named = inZip(unmarked(line).normalize('NFC')) || (kind === 'document' && EXTENSION.test(line))
  return named ? [{ ...attachmentOf(line), ...(kind && { kind }) }, rest.slice(line.length)] : [{ kind }, rest]
}

function splitFile(text: string, context: BodyContext): [Attachment, string] | undefined {
  const tagged = splitTag(text, context) ?? splitWebTag(text, context)
  if (tagged) return tagged

  const [head = ''] = text.split('\n', 1)
  const first = unmarked(head)
  if (ANDROID_OMITTED.test(first)) return [{}, text.slice(head.length)]
  const name = nameOnLine(first, context)
  if (name) return [attachmentOf(name), text.slice(head.length)]

  for (const [kind, pattern] of IOS_OMITTED) {
    const found = pattern.exec(text)
    if (found) return [{ kind }, text.slice(0, found.index)]
  }
  return undefined
}

/** Undefined for a message that had been deleted, or that has no content of its own. */
export function readBody(written: string, context: BodyContext): Body | undefined {
  const whole = written.replaceAll('\0', '').trim()
  const unedited = whole.endsWith('>') ? whole.replace(EDITED, '').trim() : whole
  const edited = unedited !== whole
  const text = context.web ? unedited.replace(WEB_FORWARDED, '') : unedited
  const [attachment, caption = ''] = splitFile(text, context) ?? []
  const formerText = attachment || text !== unedited ? unedited : undefined
  if (attachment) return { text: captionOf(caption, attachment), attachment, edited, formerText }
  const words = unmarked(text)
  return words && words !== WEB_ALBUM && !DELETED.test(words) ? { text: words, edited, formerText } : undefined
}
