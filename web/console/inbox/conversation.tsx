import { Fragment } from 'preact'
import { useEffect, useRef, useState } from 'preact/hooks'
import { type Schemas, take } from '../../shared/api'
import { date } from '../../shared/format'
import { Icon } from '../../shared/icon'
import { useNumber } from '../number/use-number'
import { Await } from '../parts/layout'
import { about, useQuery } from '../state/use-live'
import { usePages } from '../state/use-pages'
import { CallNote } from './call-note'
import { ChatHeader } from './chat-header'
import { DraftOf } from './drafts'
import { MessageActions } from './message-actions'
import { MessageBubble } from './message-bubble'
import { ReplyBox } from './reply-box'
import { summary } from './summary'
import { timeline } from './timeline'
import { usePeople } from './use-people'

type Message = Schemas['Message']

interface Props {
  jid: string
  /** Leaves out what came after this time. */
  upTo?: string
  onLatest(): void
}

/** How far back to look for a quoted message. */
const MOST_PAGES_BACK = 5
const FAR_UP_PX = 300

export function Conversation({ jid, upTo, onLatest }: Props) {
  const { api, instance, path, readOnly } = useNumber()
  const pages = usePages(
    async (cursor) => {
      const query = { chat: jid, cursor, limit: 50, before: upTo && new Date(Date.parse(upTo) + 1).toISOString() }
      const page = await take(api.GET('/api/instances/{instanceId}/messages', { params: { path, query } }))
      return [page.messages, page.nextCursor]
    },
    [upTo],
    { on: about(instance.id, 'message.', 'media.', 'history.') },
  )
  const calls = useQuery(
    () => take(api.GET('/api/instances/{instanceId}/calls', { params: { path, query: { chat: jid, limit: 100 } } })),
    [],
    { on: about(instance.id, 'call.') },
  )
  const messages = pages.data ?? []
  const entries = timeline(messages, calls.data?.calls ?? [], { more: Boolean(pages.more), upTo })
  const byId = new Map(messages.map((message) => [message.id, message]))
  const people = usePeople(jid, messages)
  const draft = new DraftOf(instance.id, jid)
  const field = useRef<HTMLTextAreaElement>(null)
  const thread = useRef<HTMLDivElement>(null)
  const [farUp, setFarUp] = useState(false)
  const [sought, setSought] = useState<{ id: string; pagesBack: number }>()

  useEffect(() => {
    if (!sought) return
    const { id, pagesBack } = sought
    const bubble = thread.current?.querySelector<HTMLElement>(`[data-id="${CSS.escape(id)}"]`)
    bubble?.scrollIntoView({ block: 'center' })
    bubble?.focus()
    bubble?.animate({ boxShadow: ['0 0 0 4px var(--accent)', '0 0 0 4px transparent'] }, 1600)
    if (bubble || pagesBack >= MOST_PAGES_BACK) return
    void pages.more?.().then(() => setSought({ id, pagesBack: pagesBack + 1 }))
  }, [sought])

  function toLatest(): void {
    onLatest()
    thread.current?.scrollTo(0, 0)
  }

  function reply(message: Message): void {
    const text = summary(message, people.mentionedIn(message))
    draft.change({ quote: { id: message.id, author: people.author(message), text } })
    field.current?.focus()
  }

  const bubbleOf = (message: Message) => (
    <MessageBubble
      message={message}
      quoted={byId.get(message.details.quotedId ?? '')}
      people={people}
      onShow={(id) => setSought({ id, pagesBack: 0 })}
      onChanged={pages.reload}
    >
      {!readOnly && <MessageActions message={message} onReply={() => reply(message)} onChanged={pages.reload} />}
    </MessageBubble>
  )

  return (
    <>
      <ChatHeader jid={jid} known={Boolean(pages.data?.length)} onImported={pages.reload} />
      <div
        ref={thread}
        class="thread"
        role="log"
        aria-label="Messages"
        // biome-ignore lint/a11y/noNoninteractiveTabindex: it scrolls, and so must be within a keyboard's reach
        tabIndex={0}
        onScroll={({ currentTarget }) => setFarUp(currentTarget.scrollTop < -FAR_UP_PX)}
      >
        <div class="thread-flow">
          {pages.more && (
            <button type="button" class="button small" onClick={pages.more}>
              Earlier messages
            </button>
          )}
          {pages.data && !entries.length && <p class="thread-note">No messages yet. Write the first one below.</p>}
          <Await loaded={pages}>
            {() =>
              entries.map((entry, at) => (
                <Fragment key={`${entry.from}/${entry.id}`}>
                  {date(entry.timestamp) !== date(entries[at - 1]?.timestamp ?? 0) && (
                    <p class="thread-note">{date(entry.timestamp)}</p>
                  )}
                  {'video' in entry ? <CallNote call={entry} /> : bubbleOf(entry)}
                </Fragment>
              ))
            }
          </Await>
        </div>
      </div>
      <div class="to-latest">
        {(upTo || farUp) && (
          <button type="button" class="button small" onClick={toLatest}>
            <Icon name="down" /> Go to the latest messages
          </button>
        )}
      </div>
      {!readOnly && (
        <ReplyBox jid={jid} draft={draft} field={field} onSent={() => void pages.reload().then(toLatest)} />
      )}
    </>
  )
}
