import { find } from 'linkifyjs'

export type Span =
  | { type: 'text' | 'code' | 'mono'; text: string }
  | { type: 'link'; text: string; href: string }
  /** `tag` is what follows the @: a number, a LID's digits, a group's JID or "all". */
  | { type: 'mention'; text: string; tag: string }
  | { type: Style; spans: Span[] }

type Style = 'bold' | 'italic' | 'strike'

export interface Block {
  type: 'paragraph' | 'quote' | 'bullets' | 'numbers'
  lines: { spans: Span[]; number?: number }[]
}

const STYLES: Partial<Record<string, Style>> = { '*': 'bold', _: 'italic', '~': 'strike' }
const CODE = /(```[\s\S]+?```|`[^`\n]+`)/g
const MENTION = /((?<![\p{L}\p{N}])@(?:\d{5,20}(?:-\d+)?@g\.us|\d{5,20}|all)(?![\p{L}\p{N}]))/u
const PREFIX = /^(?:(?<quote>>)|(?<bullet>[*-])|(?<number>\d{1,2})\.) (?=\S)/
const WORD = /[\p{L}\p{N}\p{M}]/u
/** Finding links takes time by the square of a word's length. */
const LINKABLE_WORD = /(?<!\S)\S{4,2048}(?!\S)/g

/** Only these schemes may be followed, since the address is a stranger's. */
export const isWebAddress = (url: string | undefined): url is string => /^https?:\/\/\S+$/i.test(url ?? '')

/** Without the characters that turn text around, by which `gpj.exe` can be made to read `exe.jpg`. */
export const inOrder = (text: string): string => text.replace(/[\u202a-\u202e\u2066-\u2069]/g, '')

const blank = (text: string): string => '\ufffc'.repeat(text.length)

const linksIn = (word: string) =>
  (word.includes('.') ? find(word, { defaultProtocol: 'https' }) : []).filter(
    ({ type, href }) => (type === 'email' && !word.includes('@g.us')) || isWebAddress(href),
  )

/** A copy of equal length in which code, and the inside of a link, hold no marker and no line break. */
const masked = (text: string): string =>
  text
    .replace(CODE, blank)
    .replace(LINKABLE_WORD, (word) =>
      linksIn(word).reduce(
        (mask, { start, end, value }) =>
          mask.slice(0, start) + value.replace(/[^*_~](?:.*[^*_~.,!?:;)])?/s, blank) + mask.slice(end),
        word,
      ),
    )

const withMentions = (text: string): Span[] =>
  text
    .split(MENTION)
    .flatMap((part, at): Span[] =>
      at % 2 ? [{ type: 'mention', text: part, tag: part.slice(1) }] : part ? [{ type: 'text', text: part }] : [],
    )

function withLinks(text: string): Span[] {
  const spans: Span[] = []
  let done = 0
  for (const { 0: word, index } of text.matchAll(LINKABLE_WORD)) {
    for (const { start, end, value, href } of linksIn(word)) {
      spans.push(...withMentions(text.slice(done, index + start)), { type: 'link', text: inOrder(value), href })
      done = index + end
    }
  }
  return [...spans, ...withMentions(text.slice(done))]
}

const withCode = (text: string): Span[] =>
  text.split(CODE).flatMap((part, at): Span[] => {
    if (at % 2 === 0) return withLinks(part)
    if (!part.startsWith('```')) return [{ type: 'code', text: part.slice(1, -1) }]
    return [{ type: 'mono', text: part.slice(3, -3) }]
  })

const opens = (mask: string, at: number): boolean =>
  !WORD.test(mask.charAt(at - 1)) && /\S/.test(mask.charAt(at + 1)) && mask[at + 1] !== mask[at]

function closerOf(mask: string, opener: number): number {
  const marker = mask.charAt(opener)
  let at = mask.indexOf(marker, opener + 2)
  while (at >= 0 && (/\s/.test(mask.charAt(at - 1)) || WORD.test(mask.charAt(at + 1))))
    at = mask.indexOf(marker, at + 1)
  return at
}

/** A marker counts only at the edge of a word, so `snake_case_name` and `2*3*4` stay as they are. */
function withStyles(text: string, mask: string, outer = ''): Span[] {
  const parts: Span[][] = []
  let spent = outer
  let done = 0
  for (const { 0: marker, index } of mask.matchAll(/[*_~]/g)) {
    const type = STYLES[marker]
    if (!type || index < done || spent.includes(marker) || !opens(mask, index)) continue
    const end = closerOf(mask, index)
    if (end < 0) {
      // No later one of its kind can close either.
      spent += marker
      continue
    }
    const spans = withStyles(text.slice(index + 1, end), mask.slice(index + 1, end), outer + marker)
    parts.push(withCode(text.slice(done, index)), [{ type, spans }])
    done = end + 1
  }
  return [...parts.flat(), ...withCode(text.slice(done))]
}

/** Reads WhatsApp's formatting. The result holds only text, for the caller to draw as elements. */
export function parse(text: string): Block[] {
  const blocks: Block[] = []
  let at = 0
  for (const mask of masked(text).split('\n')) {
    const prefix = PREFIX.exec(mask)
    const { quote, bullet, number } = prefix?.groups ?? {}
    const type = quote ? 'quote' : bullet ? 'bullets' : number ? 'numbers' : 'paragraph'
    const skip = prefix?.[0].length ?? 0
    const spans = withStyles(text.slice(at + skip, at + mask.length), mask.slice(skip))
    const line = { spans, number: number ? Number(number) : undefined }
    const last = blocks.at(-1)
    if (last?.type === type) last.lines.push(line)
    else blocks.push({ type, lines: [line] })
    at += mask.length + 1
  }
  return blocks
}

/** A text on one line and without its markers. `nameOf` gives the name for a mention's tag. */
export function plain(text: string, nameOf?: (tag: string) => string | undefined): string {
  function wordsOf(span: Span): string {
    if ('spans' in span) return span.spans.map(wordsOf).join('')
    return span.type === 'mention' ? `@${nameOf?.(span.tag) ?? span.tag}` : span.text
  }
  return parse(text)
    .flatMap(({ lines }) => lines.map(({ spans }) => spans.map(wordsOf).join('')))
    .join(' ')
}
