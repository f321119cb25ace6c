import { useState } from 'preact/hooks'
import { afterSent, Composer } from '../shared/composer'
import { clock, words } from '../shared/format'
import { ProblemNotice } from '../shared/notice'
import { Ticks } from '../shared/ticks'
import { useLoad } from '../shared/use-load'
import { useTask } from '../shared/use-task'
import { control, POLL_MS, type Said } from './control'

interface Props {
  /** The number of the phone that shows the chat. */
  owner: string
  other: string
  label: string
  advice: string
  send(text: string): Promise<unknown>
  tap?(messageId: string, id: string): Promise<unknown>
}

function Bubble({ said, onTap }: { said: Said; onTap?(id: string): void }) {
  const choices = [...said.buttons, ...said.rows.map(({ id, title }) => ({ id, text: title }))]
  return (
    <div class={`bubble ${said.fromMe ? 'mine' : ''}`}>
      {said.title && <strong>{said.title}</strong>}
      <p dir="auto">{said.text || <i>{words(said.kind)}</i>}</p>
      {said.footer && <small>{said.footer}</small>}
      {choices.map(({ id, text }) => (
        <button
          key={id ?? text}
          type="button"
          class="choice"
          disabled={!id || !onTap || said.fromMe}
          onClick={() => id && onTap?.(id)}
        >
          {text}
        </button>
      ))}
      <footer>
        {said.fromMe && said.source === 'client' && 'Gateway · '}
        {clock(said.at)}
        {said.fromMe && <Ticks status={Object.values(said.receipts)[0] ?? 'sent'} />}
      </footer>
    </div>
  )
}

export function Conversation({ owner, other, label, advice, send, tap }: Props) {
  const chat = useLoad(() => control<{ messages: Said[] }>(`phones/${owner}/chats/${other}`), [], POLL_MS)
  const tapping = useTask()
  const [text, setText] = useState('')
  async function sendText(): Promise<void> {
    await send(text.trim())
    setText((now) => afterSent(now, text))
    await chat.reload()
  }
  return (
    <>
      {/* biome-ignore lint/a11y/noNoninteractiveTabindex: the keyboard must be able to scroll it */}
      <div class="thread" role="log" tabIndex={0}>
        <div class="thread-flow">
          <p class="thread-note">{advice}</p>
          {chat.data?.messages.map((said) => (
            <Bubble
              key={said.id}
              said={said}
              onTap={tap && ((id) => tapping.run(() => tap(said.id, id).then(chat.reload)))}
            />
          ))}
          <ProblemNotice problem={tapping.problem ?? chat.problem} />
        </div>
      </div>
      <Composer label={label} text={text} onText={setText} onSend={sendText} />
    </>
  )
}
