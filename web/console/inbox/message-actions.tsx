import { useLayoutEffect, useRef, useState } from 'preact/hooks'
import { type Schemas, take } from '../../shared/api'
import { Composer } from '../../shared/composer'
import { Form } from '../../shared/form'
import { Icon, type IconName } from '../../shared/icon'
import { ProblemNotice } from '../../shared/notice'
import { useTask } from '../../shared/use-task'
import { useNumber } from '../number/use-number'
import { Dialog } from '../parts/dialog'
import { assertAccepted } from './send-draft'
import { summary } from './summary'

type Message = Schemas['Message']

interface Props {
  message: Message
  onReply(): void
  onChanged(): Promise<void>
}

interface Item {
  label: string
  icon: IconName
  run(): void
}

const EMOJI = ['👍', '❤️', '😂', '😮', '😢', '🙏', '✅', '👀', '🎉', '👌', '😊', '👋']
const EDIT_MS = 15 * 60_000
const DELETE_MS = 2 * 86_400_000
const GAP = 8

/** What WhatsApp allows now. The gateway has the last word. */
function allowed({ direction, origin, status, type, details, deletedAt, timestamp }: Message) {
  const standing = origin !== 'import' && !deletedAt && status !== 'failed'
  const answer = standing && status !== 'queued'
  const age = Date.now() - Date.parse(timestamp)
  const own = answer && direction === 'outbound'
  const worded = ['text', 'image', 'video', 'document'].includes(type)
  return {
    answer,
    edit: own && age < EDIT_MS && worded && !(details.viewOnce || details.videoNote || details.forwarded),
    revoke: own && age < DELETE_MS,
    cancel: status === 'queued',
  }
}

interface MenuProps {
  opener: HTMLElement
  /** The message in a few words, since on a phone the menu may cover it. */
  about: string
  /** The account's own reaction. */
  chosen?: string
  onReact?(emoji: string): void
  items: Item[]
  onClose(): void
}

/** A modal dialog, so that the browser holds the focus in it and the thread's edge cannot cut it off. */
function Menu({ opener, about, chosen, onReact, items, onClose }: MenuProps) {
  const menu = useRef<HTMLDialogElement>(null)
  useLayoutEffect(() => {
    const dialog = menu.current as HTMLDialogElement
    dialog.showModal()
    const { left, top, bottom } = opener.getBoundingClientRect()
    const { width, height } = dialog.getBoundingClientRect()
    const y = bottom + height + 2 * GAP < innerHeight ? bottom + GAP : top - height - GAP
    dialog.style.setProperty('--x', `${Math.max(GAP, Math.min(left - width / 2, innerWidth - width - GAP))}px`)
    dialog.style.setProperty('--y', `${Math.max(GAP, y)}px`)
  }, [])
  return (
    // biome-ignore lint/a11y/useKeyWithClickEvents: Escape closes it too, and a key on a button is a click
    <dialog
      ref={menu}
      class="message-menu"
      aria-label="Message actions"
      onClick={() => menu.current?.close()}
      onClose={onClose}
    >
      <span class="quoted clip" dir="auto">
        {about}
      </span>
      {onReact && (
        <div class="emoji">
          {EMOJI.map((emoji) => (
            <button
              key={emoji}
              type="button"
              aria-label={`React with ${emoji}`}
              aria-pressed={emoji === chosen}
              onClick={() => onReact(emoji === chosen ? '' : emoji)}
            >
              {emoji}
            </button>
          ))}
        </div>
      )}
      {items.map(({ label, icon, run }) => (
        <button key={label} type="button" onClick={run}>
          <Icon name={icon} /> {label}
        </button>
      ))}
    </dialog>
  )
}

function Editor({ text: before, onSave }: { text: string; onSave(text: string): Promise<void> }) {
  const [text, setText] = useState(before)
  const field = useRef<HTMLTextAreaElement>(null)
  // After the dialog has opened, which moves the focus.
  useLayoutEffect(() => queueMicrotask(() => field.current?.focus()), [])
  return <Composer label="New text" text={text} onText={setText} field={field} onSend={() => onSave(text.trim())} />
}

export function MessageActions({ message, onReply, onChanged }: Props) {
  const { api, instance, path } = useNumber()
  const [opener, setOpener] = useState<HTMLElement>()
  const [asking, setAsking] = useState<'edit' | 'revoke'>()
  const task = useTask()
  const { id: messageId, chatJid: chat, text, reactions } = message
  const params = { path: { ...path, messageId } }
  const may = allowed(message)
  const close = (): void => setAsking(undefined)

  // These skip the queue, in which a refusal would show nowhere.
  async function change(request: Promise<{ result: Schemas['SendResult'] }>): Promise<void> {
    assertAccepted(await request)
    await onChanged()
  }
  const react = (emoji: string) =>
    change(
      take(api.POST('/api/instances/{instanceId}/react', { params: { path }, body: { to: chat, messageId, emoji } })),
    )
  const edit = (message: string) =>
    change(take(api.POST('/api/instances/{instanceId}/messages/{messageId}/edit', { params, body: { chat, message } })))
  const revoke = () =>
    change(take(api.POST('/api/instances/{instanceId}/messages/{messageId}/revoke', { params, body: { chat } })))
  const cancel = () => take(api.DELETE('/api/instances/{instanceId}/queue/{messageId}', { params })).then(onChanged)
  const copy = () => navigator.clipboard.writeText(text)

  const offers: [boolean, Item][] = [
    // Browsers offer no clipboard over plain HTTP.
    [Boolean(text && navigator.clipboard), { label: 'Copy text', icon: 'copy', run: () => task.run(copy) }],
    [may.edit, { label: 'Edit', icon: 'pencil', run: () => setAsking('edit') }],
    [may.revoke, { label: 'Delete', icon: 'trash', run: () => setAsking('revoke') }],
    [may.cancel, { label: 'Cancel sending', icon: 'close', run: () => task.run(cancel) }],
  ]
  const items = offers.flatMap(([offered, item]) => (offered ? [item] : []))

  return (
    <>
      <div class="message-actions" aria-busy={task.busy}>
        {may.answer && (
          <button type="button" aria-label="Reply" title="Reply" onClick={onReply}>
            <Icon name="reply" />
          </button>
        )}
        {(may.answer || items.length > 0) && (
          <button
            type="button"
            aria-label="More actions"
            title="React, and more"
            aria-haspopup="dialog"
            onClick={({ currentTarget }) => setOpener(currentTarget)}
          >
            <Icon name="more" />
          </button>
        )}
      </div>
      <ProblemNotice problem={task.problem} />
      {opener && (
        <Menu
          opener={opener}
          about={summary(message)}
          chosen={reactions.find(({ from }) => from === instance.connectedPhone)?.emoji}
          onReact={may.answer ? (emoji) => task.run(() => react(emoji)) : undefined}
          items={items}
          onClose={() => setOpener(undefined)}
        />
      )}
      {asking === 'edit' && (
        <Dialog title="Edit the message" onClose={close}>
          <Editor text={text} onSave={async (edited) => (edited === text ? close() : edit(edited).then(close))} />
          <small>WhatsApp allows this for 15 minutes, and marks the message as edited.</small>
        </Dialog>
      )}
      {asking === 'revoke' && (
        <Dialog title="Delete this message?" onClose={close}>
          <Form danger submit="Delete for everyone" onSubmit={() => revoke().then(close)}>
            <span class="quoted clip" dir="auto">
              {summary(message)}
            </span>
            <span class="muted">The chat will say that a message was deleted. It may have been read already.</span>
          </Form>
        </Dialog>
      )}
    </>
  )
}
