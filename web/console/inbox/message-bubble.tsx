import type { ComponentChildren } from 'preact'
import type { Schemas } from '../../shared/api'
import { clock, dateTime, words } from '../../shared/format'
import { Ticks } from '../../shared/ticks'
import { Attachment } from './attachment'
import { plain } from './formatting'
import { contentCards, LeadCards } from './message-cards'
import { RichText } from './rich-text'
import { summary } from './summary'
import type { People } from './use-people'

type Message = Schemas['Message']

interface Props {
  message: Message
  /** The message that it quotes, if that is in view. */
  quoted?: Message
  people: People
  onShow(id: string): void
  onChanged(): Promise<void>
  /** What can be done with it. */
  children?: ComponentChildren
}

const AUTHORS: Partial<Record<Message['origin'], string>> = {
  reply: 'Bot',
  phone: 'Phone',
  system: 'Gateway',
  import: 'Imported',
}

function Quote({ message: { details }, quoted, people, onShow }: Props) {
  const { quotedId, quotedText, quotedFromMe, quotedChat } = details
  if (!quoted && !quotedText) return null
  const author = quoted ? people.author(quoted) : quotedFromMe && 'You'
  const source = [author, quotedChat === 'status@broadcast' && 'Story'].filter(Boolean).join(' · ')
  // The gateway writes a quoted message that has no text as its type in brackets.
  const stated = quotedText?.slice(0, 300).replace(/^\[([a-z_]+)\]$/, (_, type) => words(type)) ?? ''
  return (
    <blockquote>
      <button
        type="button"
        class="quoted"
        disabled={!quotedId || Boolean(quotedChat && !quoted)}
        onClick={() => quotedId && onShow(quotedId)}
      >
        {source && (
          <strong class="clip" dir="auto">
            {source}
          </strong>
        )}
        <span class="clip" dir="auto">
          {quoted ? summary(quoted, people.mentionedIn(quoted)) : plain(stated)}
        </span>
      </button>
    </blockquote>
  )
}

function Reactions({ message: { reactions }, people }: Props) {
  if (!reactions.length) return null
  return (
    <span class="reactions">
      {[...new Set(reactions.map(({ emoji }) => emoji))].map((emoji) => {
        const names = reactions.filter((each) => each.emoji === emoji).map(({ from }) => people.name(from))
        const label = `${emoji} from ${names.join(', ')}`
        return (
          <span key={emoji} role="img" aria-label={label} title={label}>
            {emoji}
            {names.length > 1 && ` ${names.length}`}
          </span>
        )
      })}
    </span>
  )
}

export function MessageBubble(props: Props) {
  const { message, people, onChanged, children } = props
  const { id, direction, chatJid, details, text, mediaType, error, topics, timestamp } = message
  const mine = direction === 'outbound'
  const cards = contentCards(message)
  const facts = [message.sentBy?.name ?? AUTHORS[message.origin], message.editedAt && !message.deletedAt && 'Edited']
  return (
    // A tap gives it the focus, which shows its actions where nothing can hover.
    <div class={`bubble ${mine ? 'mine' : ''} ${details.mentionedMe ? 'for-me' : ''}`} data-id={id} tabIndex={-1}>
      {!mine && chatJid.endsWith('@g.us') && (
        <strong class="author" dir="auto">
          {people.author(message)}
        </strong>
      )}
      {details.forwarded && <small>{details.forwardedOften ? 'Forwarded many times' : 'Forwarded'}</small>}
      <Quote {...props} />
      <LeadCards details={details} />
      <Attachment message={message} onFetched={onChanged} />
      {text && <RichText text={text} nameOf={people.mentionedIn(message)} />}
      {!text && !mediaType && !cards.length && <i class="muted">{summary(message)}</i>}
      {cards}
      {topics.length > 0 && <small>Topics: {topics.join(', ')}</small>}
      {error && <small class="failure">Not sent: {error.message}</small>}
      <footer>
        <Reactions {...props} />
        <span>
          {facts.map((fact) => fact && [<bdi key={fact}>{fact}</bdi>, ' · '])}
          <time dateTime={timestamp} title={dateTime(timestamp)}>
            {clock(timestamp)}
          </time>
        </span>
        <Ticks status={message.status} />
      </footer>
      {children}
    </div>
  )
}
