import type { ComponentChildren } from 'preact'
import { useMemo } from 'preact/hooks'
import { type Block, isWebAddress, parse, type Span } from './formatting'

type NameOf = (tag: string) => string | undefined

const TAGS = { bold: 'b', italic: 'i', strike: 's', code: 'code', mono: 'samp' } as const

/** A link that a stranger wrote. Anything but a web address stays text. */
export const Outside = ({ href, children }: { href?: string; children: ComponentChildren }) =>
  isWebAddress(href) ? (
    <a href={href} target="_blank" rel="noopener noreferrer" title={href} dir="auto">
      {children}
    </a>
  ) : (
    <bdi>{children}</bdi>
  )

function drawSpan(span: Span, nameOf?: NameOf): ComponentChildren {
  switch (span.type) {
    case 'text':
      return span.text
    case 'link':
      if (isWebAddress(span.href)) return <Outside href={span.href}>{span.text}</Outside>
      return (
        <a href={span.href} dir="ltr">
          {span.text}
        </a>
      )
    case 'mention': {
      const name = nameOf?.(span.tag)
      return name ? <bdi class="mention">@{name}</bdi> : span.text
    }
    default: {
      const Tag = TAGS[span.type]
      return <Tag>{'spans' in span ? span.spans.map((each) => drawSpan(each, nameOf)) : span.text}</Tag>
    }
  }
}

function drawBlock({ type, lines }: Block, nameOf?: NameOf): ComponentChildren {
  const drawn = lines.map(({ spans }) => spans.map((span) => drawSpan(span, nameOf)))
  if (type === 'paragraph' || type === 'quote') {
    return (
      <p dir="auto" class={type}>
        {drawn.map((line, at) => [at > 0 && '\n', line])}
      </p>
    )
  }
  const List = type === 'numbers' ? 'ol' : 'ul'
  return (
    <List dir="auto">
      {lines.map(({ number }, at) => (
        <li key={at} value={number}>
          {drawn[at]}
        </li>
      ))}
    </List>
  )
}

/** A message's text as WhatsApp draws it. */
export function RichText({ text, nameOf }: { text: string; nameOf?: NameOf }) {
  const blocks = useMemo(() => parse(text), [text])
  return <div class="rich">{blocks.map((block) => drawBlock(block, nameOf))}</div>
}
