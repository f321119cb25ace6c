import { type Schemas, take } from '../../shared/api'
import { Avatar } from '../../shared/avatar'
import { address, elapsed, recent } from '../../shared/format'
import { Badge, Empty } from '../../shared/notice'
import { Ticks } from '../../shared/ticks'
import { Await } from '../parts/layout'
import { More } from '../parts/table'
import type { Instance } from '../state/live'
import { useSession } from '../state/session'
import { usePages } from '../state/use-pages'
import { chatAddress } from './chat-address'
import { DraftOf, useDraft } from './drafts'
import { summary } from './summary'

export type Filter = 'waiting' | 'mine' | 'unread' | 'all'

const OUTDATING = /^(?:message|chat|handoff|history|group)\./

const NOTHING: Record<Filter, [title: string, advice: string]> = {
  waiting: ['Nobody is waiting', 'A chat appears here when it needs an answer from a person.'],
  mine: ['No chat is yours', 'A chat that you take over, or are given, stays here until you hand it back.'],
  unread: ['Nothing is unread', 'Choose All to see every chat.'],
  all: ['No chats yet', 'Write to this number from another phone, and the chat appears here.'],
}

interface RowProps {
  chat: Schemas['Chat']
  /** Given in a list of several numbers. */
  number?: string
  current: boolean
  onOpen(): void
}

function ChatRow({ chat, number, current, onOpen }: RowProps) {
  const {
    instanceId,
    jid,
    name,
    lastMessage: last,
    unreadCount,
    markedUnread,
    humanMode,
    waitingSince,
    assignee,
  } = chat
  const draft = useDraft(new DraftOf(instanceId, jid)).text
  return (
    <a class="chat-row" href={chatAddress(instanceId, jid)} aria-current={current} onClick={onOpen}>
      <Avatar name={name ?? ''} id={jid} />
      <span class="grow">
        <span class="chat-line">
          <strong class="clip" dir="auto">
            {name ?? address(jid)}
          </strong>
          {last && <small>{recent(last.timestamp)}</small>}
        </span>
        <span class="chat-line muted">
          {draft && !current ? (
            <span class="clip">
              <b>Draft:</b> {draft}
            </span>
          ) : (
            last && (
              <>
                <Ticks status={last.status} />
                <span class="clip" dir="auto">
                  {summary(last)}
                </span>
              </>
            )
          )}
          {(unreadCount > 0 || markedUnread) && (
            <b class="unread">
              {unreadCount || '\u00a0'}
              <span class="unseen"> unread</span>
            </b>
          )}
        </span>
        {(waitingSince || humanMode || number) && (
          <span class="chat-line chat-marks">
            {waitingSince && <Badge tone="warn">Waiting {elapsed(waitingSince)}</Badge>}
            {(assignee || (humanMode && !waitingSince)) && <Badge tone="info">{assignee?.name ?? 'Staff'}</Badge>}
            {number && <span class="clip muted">{number}</span>}
          </span>
        )}
      </span>
    </a>
  )
}

interface Props {
  only?: Instance
  filter: Filter
  search: string
  open?: { instance: Instance; jid: string }
  onOpen(): void
}

export function ChatList({ only, filter, search, open, onOpen }: Props) {
  const { api, live } = useSession()
  const wanted = { instanceId: only?.id, filter: filter === 'all' ? undefined : filter, q: search || undefined }
  const pages = usePages(
    async (cursor) => {
      const page = await take(api.GET('/api/inbox', { params: { query: { ...wanted, cursor } } }))
      return [page.chats, page.nextCursor]
    },
    [wanted],
    {
      on: ({ type, instanceId }) => OUTDATING.test(type) && (!only || instanceId === only.id),
      gapMs: only ? undefined : 1000,
      everyMs: 30_000,
    },
  )
  if (pages.data?.length === 0 && !search && !pages.problem) {
    const [title, advice] = NOTHING[filter]
    return (
      <Empty icon={filter === 'all' ? 'chat' : 'check'} title={title}>
        {only?.linked === false ? 'No phone is linked to this number.' : advice}
      </Empty>
    )
  }
  return (
    <Await loaded={pages}>
      {(chats) => (
        <>
          {chats.map((chat) => (
            <ChatRow
              key={`${chat.instanceId}/${chat.jid}`}
              chat={chat}
              number={only ? undefined : live.instances.get(chat.instanceId)?.name}
              current={chat.jid === open?.jid && chat.instanceId === open.instance.id}
              onOpen={onOpen}
            />
          ))}
          <More more={pages.more} />
        </>
      )}
    </Await>
  )
}
