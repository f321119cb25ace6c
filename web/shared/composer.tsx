import type { ComponentChildren, Ref } from 'preact'
import { Icon } from './icon'
import { ProblemNotice } from './notice'
import { useTask } from './use-task'

interface Props {
  label: string
  text: string
  onText(text: string): void
  onSend(): Promise<unknown>
  /** Whether there is something to send without a text. */
  attached?: boolean
  field?: Ref<HTMLTextAreaElement>
  /** What goes with the text. */
  above?: ComponentChildren
  /** Further buttons. */
  children?: ComponentChildren
}

/** What is left in the box once `sent` has gone, since people type on while it is on its way. */
export const afterSent = (now: string, sent: string): string => (now.startsWith(sent) ? now.slice(sent.length) : now)

/** Enter sends and Shift+Enter breaks the line. A touch keyboard has no Shift+Enter, so there Enter breaks it. */
export function Composer({ label, text, onText, onSend, attached, field, above, children }: Props) {
  const { busy, problem, run } = useTask()
  function send(event: Event): void {
    event.preventDefault()
    if (!busy && (text.trim() || attached)) void run(onSend)
  }
  function onKeyDown(event: KeyboardEvent): void {
    if (event.key !== 'Enter' || event.shiftKey || event.isComposing) return
    if (!matchMedia('(pointer: coarse)').matches) send(event)
  }
  return (
    <form class="composer" onSubmit={send}>
      <ProblemNotice problem={problem} />
      {above}
      <div class="composer-line">
        {children}
        <textarea
          ref={field}
          rows={1}
          aria-label={label}
          placeholder={label}
          value={text}
          onInput={(event) => onText(event.currentTarget.value)}
          onKeyDown={onKeyDown}
        />
        <button
          type="submit"
          class="button primary square"
          aria-label="Send"
          aria-busy={busy}
          // The field keeps the focus, and so a phone keeps its keyboard.
          onMouseDown={(event) => event.preventDefault()}
        >
          <Icon name="send" />
        </button>
      </div>
    </form>
  )
}
