import type { ComponentChildren } from 'preact'
import { useState } from 'preact/hooks'
import { Segments } from '../../shared/fields'
import { count } from '../../shared/format'
import { Empty, Notice } from '../../shared/notice'
import { NumberContext, useNumber } from '../number/use-number'
import { PageHeader } from '../parts/layout'
import { SearchBox } from '../parts/search-box'
import { useCounts } from '../state/counts'
import type { Instance } from '../state/live'
import { useRoute } from '../state/route'
import { useSession } from '../state/session'
import { useLive } from '../state/use-live'
import { AlertChoices } from './alert-choices'
import { ChatList, type Filter } from './chat-list'
import { Conversation } from './conversation'
import { FoundMessages } from './found-messages'
import { NewChat } from './new-chat'

interface Props {
  /** The one number whose chats are listed. Without it, all are. */
  only?: Instance
  open?: { instance: Instance; jid: string }
  firstFilter: Filter
  /** Goes between the search and the filters. */
  children?: ComponentChildren
}

function Chats({ only, open, firstFilter, children }: Props) {
  const { role } = useSession()
  const all = useCounts()
  const [search, setSearch] = useState('')
  const [filter, setFilter] = useState(firstFilter)
  /** The time of a search result, at which the thread ends until the reader asks for the latest. */
  const [upTo, setUpTo] = useState<{ chat: string; at: string }>()
  const counts = only ? all.of(only.id) : all
  const counted = (name: Exclude<Filter, 'all'>, label: string) =>
    [name, counts[name] ? `${label} ${count(counts[name])}` : label] as const
  return (
    <div class={`card inbox ${open ? 'reading' : ''}`}>
      <section class="inbox-side" aria-label="Chats">
        <NumberContext.Provider value={only ?? null}>
          <header>
            <SearchBox label={only ? 'Search chats and messages' : 'Search chats'} onSearch={setSearch} />
            {only && <NewChat />}
          </header>
          <div class="chat-filters">
            {children}
            {!search && (
              <Segments<Filter>
                label="Show"
                value={filter}
                onChange={setFilter}
                options={[
                  counted('waiting', 'Waiting'),
                  ...(role === 'staff' ? [counted('mine', 'Mine')] : []),
                  counted('unread', 'Unread'),
                  ['all', 'All'],
                ]}
              />
            )}
          </div>
          <div class="scrolls">
            <ChatList
              only={only}
              filter={search ? 'all' : filter}
              search={search}
              open={open}
              onOpen={() => setUpTo(undefined)}
            />
            {search && only && (
              <FoundMessages
                key={only.id}
                search={search}
                onOpen={({ chatJid, timestamp }) => setUpTo({ chat: chatJid, at: timestamp })}
              />
            )}
            {search && !only && <p class="list-heading">Choose one number to search its messages too.</p>}
          </div>
        </NumberContext.Provider>
      </section>
      <section class="conversation" aria-label="Conversation">
        {open ? (
          <NumberContext.Provider key={`${open.instance.id}/${open.jid}`} value={open.instance}>
            <Conversation
              jid={open.jid}
              upTo={upTo?.chat === open.jid ? upTo.at : undefined}
              onLatest={() => setUpTo(undefined)}
            />
          </NumberContext.Provider>
        ) : (
          <Empty icon="chat" title="Choose a chat">
            Read along, reply, or give it to someone.
          </Empty>
        )}
      </section>
    </div>
  )
}

/** A number's tab. `detail` is the JID of the open chat. */
export function Inbox({ detail: jid }: { detail?: string }) {
  const { instance } = useNumber()
  return <Chats only={instance} open={jid ? { instance, jid } : undefined} firstFilter="all" />
}

/** The chats of every number that the key covers. */
export function InboxPage() {
  const { instances } = useLive()
  const [, instanceId = '', jid] = useRoute()
  const [chosen, setChosen] = useState('')
  const numbers = [...instances.values()]
  const instance = instances.get(instanceId)
  const only = numbers.length === 1 ? numbers[0] : instances.get(chosen)
  return (
    <>
      <PageHeader title="Chats" about="A chat waits until a person answers.">
        <AlertChoices />
      </PageHeader>
      {instance && (instance.status !== 'connected' || instance.paused) && (
        <Notice tone="warn" title={`${instance.name} is ${instance.paused ? 'paused' : 'not connected'}`}>
          Your replies are kept, and go when it is back.
        </Notice>
      )}
      <Chats only={only} open={instance && jid ? { instance, jid } : undefined} firstFilter="waiting">
        {numbers.length > 1 && (
          <select aria-label="Number" value={only?.id ?? ''} onChange={(event) => setChosen(event.currentTarget.value)}>
            <option value="">All numbers</option>
            {numbers.map(({ id, name }) => (
              <option key={id} value={id}>
                {name}
              </option>
            ))}
          </select>
        )}
      </Chats>
    </>
  )
}
