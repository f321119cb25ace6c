import type { MarkedToken, Token } from 'marked'

const all = (tokens: Token[] = []): string => (tokens as MarkedToken[]).map(one).join('')

function one(token: MarkedToken): string {
  /** The line breaks that end a block. */
  const end = /\n*$/.exec(token.raw)?.[0] ?? ''
  switch (token.type) {
    case 'strong':
      return `*${all(token.tokens)}*`
    case 'em':
      return `_${all(token.tokens)}_`
    case 'del':
      return `~${all(token.tokens)}~`
    case 'heading':
      return `*${all(token.tokens)}*${end}`
    case 'paragraph':
      return all(token.tokens) + end
    case 'text':
      return token.tokens ? all(token.tokens) + end : token.raw
    case 'escape':
      return token.text
    case 'br':
      return '\n'
    case 'link':
    case 'image':
      return token.href.endsWith(token.text) ? token.text || token.href : `${all(token.tokens)} (${token.href})`
    case 'blockquote':
      return all(token.tokens).trimEnd().replace(/^/gm, '> ') + end
    case 'list': {
      const mark = (at: number): string => (token.ordered ? `${Number(token.start) + at}.` : '-')
      const items = token.items.map(
        (item, at) =>
          `${mark(at)} ${all(item.tokens)
            .trim()
            .replace(/\n(?=.)/g, '\n  ')}`,
      )
      return items.join('\n') + end
    }
    default:
      return token.raw
  }
}

/** Agents write Markdown, in which one star means italics. In WhatsApp it means bold. */
export async function fromMarkdown(markdown: string): Promise<string> {
  const { lexer } = await import('marked')
  return all(lexer(markdown)).trim()
}
