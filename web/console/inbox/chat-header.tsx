import { useState } from 'preact/hooks'
import { type Schemas, take } from '../../shared/api'
import { Avatar } from '../../shared/avatar'
import { address, elapsed } from '../../shared/format'
import { Icon } from '../../shared/icon'
import { ProblemNotice } from '../../shared/notice'
import { useTask } from '../../shared/use-task'
import { useNumber } from '../number/use-number'
import { Action } from '../parts/action'
import { about, useQuery } from '../state/use-live'
import { chatAddress } from './chat-address'
import { ImportChat } from './import-chat'

type Chat = Schemas['Chat']

interface Props {
  jid: string
  /** False for a chat without messages, of which the gateway has no record. */
  known: boolean
  onImported(): Promise<void>
}

function holderOf({ assignee, humanMode, kind }: Chat, hasBot: boolean, ownKey: string | null): string | undefined {
  if (assignee) return assignee.keyId === ownKey ? 'You have this chat' : `${assignee.name} has this chat`
  if (humanMode) return 'Staff have this chat'
  return hasBot && kind === 'direct' ? 'The bot has this chat' : undefined
}

/** Absent on a number that has no staff. */
function Assignee({ chat, assign }: { chat: Chat; assign(keyId: string | null): Promise<void> }) {
  const { api, params } = useNumber()
  const task = useTask()
  const { data } = useQuery(() => take(api.GET('/api/instances/{instanceId}/staff', { params })), [chat.assignee])
  if (!data?.staff.length) return null
  return (
    <>
      <select
        aria-label="Assigned to"
        value={chat.assignee?.keyId ?? ''}
        onChange={({ currentTarget: { value } }) => task.run(() => assign(value || null))}
      >
        <option value="">Unassigned</option>
        {data.staff.map(({ keyId, name }) => (
          <option key={keyId} value={keyId}>
            {name}
          </option>
        ))}
      </select>
      <ProblemNotice problem={task.problem} />
    </>
  )
}

export function ChatHeader({ jid, known, onImported }: Props) {
  const { api, live, instance, path, params, role, keyId, readOnly } = useNumber()
  const own = { params: { path: { ...path, chatId: jid } } }
  const [expanded, setExpanded] = useState(false)
  const { data: chat, reload } = useQuery(
    async () => (known ? (await take(api.GET('/api/instances/{instanceId}/chats/{chatId}', own))).chat : null),
    [known],
    { on: about(instance.id, 'message.received', 'message.sent', 'chat.', 'handoff.', 'group.'), everyMs: 60_000 },
  )
  const handOff = (active: boolean) =>
    take(api.POST('/api/instances/{instanceId}/handoff', { params, body: { phone: jid, active } })).then(reload)
  const assign = (keyId: string | null) =>
    take(api.PUT('/api/instances/{instanceId}/chats/{chatId}/assignee', { ...own, body: { keyId } })).then(reload)
  const markRead = () => take(api.POST('/api/instances/{instanceId}/chats/{chatId}/read', own)).then(reload)
  const facts = [
    chat && holderOf(chat, instance.hasBot, keyId),
    live.instances.size > 1 && `On ${instance.name}`,
    chat?.name && chat.phone && address(chat.phone),
  ]
  return (
    <header class="chat-header">
      <a class="button quiet square to-list" href={chatAddress(instance.id)} aria-label="All chats">
        <Icon name="back" />
      </a>
      <Avatar name={chat?.name ?? ''} id={jid} />
      <div class="grow">
        <h2 class="clip">{chat?.name ?? address(jid)}</h2>
        <small>
          {chat?.waitingSince && <b class="waiting">Waiting {elapsed(chat.waitingSince)}</b>}
          {facts.map((fact) => fact && <span key={fact}>{fact}</span>)}
        </small>
      </div>
      {!readOnly && (
        <>
          <div class={`row chat-options ${expanded ? 'expanded' : ''}`}>
            {role !== 'staff' && <ImportChat jid={jid} onImported={onImported} />}
            {chat && (chat.unreadCount > 0 || chat.markedUnread) && (
              <Action label="Mark read" look="small" run={markRead} />
            )}
            {chat?.waitingSince && !chat.humanMode && <Action label="Done" look="small" run={() => handOff(false)} />}
            {chat && <Assignee chat={chat} assign={assign} />}
          </div>
          {chat?.humanMode && (
            <Action label={instance.hasBot ? 'Hand back' : 'Done'} look="small" run={() => handOff(false)} />
          )}
          {chat?.humanMode === false && (
            <Action
              label="Take over"
              look="small primary"
              run={() => (role === 'staff' ? assign(keyId) : handOff(true))}
            />
          )}
          <button
            type="button"
            class="button quiet square chat-options-toggle"
            aria-label="Chat options"
            aria-expanded={expanded}
            onClick={() => setExpanded(!expanded)}
          >
            <Icon name="more" />
          </button>
        </>
      )}
    </header>
  )
}
