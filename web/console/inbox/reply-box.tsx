import type { RefObject } from 'preact'
import { useEffect, useState } from 'preact/hooks'
import { Composer } from '../../shared/composer'
import { Icon, type IconName } from '../../shared/icon'
import { ProblemNotice } from '../../shared/notice'
import { useNumber } from '../number/use-number'
import { duration, fileSize } from './amounts'
import { type DraftFile, type DraftOf, readFile, useDraft } from './drafts'
import { kindOf, sendDraft } from './send-draft'
import { useFileDrop } from './use-file-drop'
import { type Recorder, useRecorder } from './use-recorder'

interface Props {
  jid: string
  draft: DraftOf
  field: RefObject<HTMLTextAreaElement | null>
  onSent(): void
}

const IconButton = ({ label, icon, onClick }: { label: string; icon: IconName; onClick(): void }) => (
  <button type="button" class="button quiet square" aria-label={label} title={label} onClick={onClick}>
    <Icon name={icon} />
  </button>
)

function Attached({ file, onRemove }: { file: DraftFile; onRemove(): void }) {
  const [url, setUrl] = useState<string>()
  useEffect(() => {
    const made = readFile(file).then((bytes) => bytes && URL.createObjectURL(bytes))
    void made.then(setUrl)
    return () => void made.then((address) => address && URL.revokeObjectURL(address))
  }, [file.id])
  const name = file.voiceNote ? 'Voice note' : file.name
  return (
    <li>
      {url && file.voiceNote ? (
        // biome-ignore lint/a11y/useMediaCaption: it is the user's own recording
        <audio controls src={url} aria-label="Your recording" />
      ) : (
        <>
          {url && kindOf(file) === 'image' ? <img src={url} alt="" /> : <Icon name="file" />}
          <span class="grow">
            <bdi class="clip">{name}</bdi>
            <small>{fileSize(file.size)}</small>
          </span>
        </>
      )}
      <IconButton label={`Remove ${name}`} icon="close" onClick={onRemove} />
    </li>
  )
}

function Recording({ since, onDiscard }: { since: number; onDiscard: Recorder['discard'] }) {
  const [now, setNow] = useState(since)
  useEffect(() => {
    const timer = setInterval(() => setNow(Date.now()), 250)
    return () => clearInterval(timer)
  }, [])
  return (
    <div class="recording">
      <span role="status">Recording</span>
      <span class="grow" role="timer">
        {duration((now - since) / 1000)}
      </span>
      <IconButton label="Discard the recording" icon="trash" onClick={onDiscard} />
    </div>
  )
}

export function ReplyBox({ jid, draft, field, onSent }: Props) {
  const { api, instance } = useNumber()
  const { text, quote, files } = useDraft(draft)
  const recorder = useRecorder((file) => draft.attach(file, true))
  const dropping = useFileDrop((file) => draft.attach(file), field)
  const unquote = (): void => draft.change({ quote: undefined })

  useEffect(() => {
    // On a touch screen the keyboard would cover the chat, and someone in a search field is not done there.
    if (!matchMedia('(pointer: coarse)').matches && !document.activeElement?.matches('input')) field.current?.focus()
    const box = field.current
    const onKey = ({ key }: KeyboardEvent): void => void (key === 'Escape' && unquote())
    box?.addEventListener('keydown', onKey)
    return () => box?.removeEventListener('keydown', onKey)
  }, [])

  async function send(): Promise<void> {
    await recorder.stop()
    if (!draft.now.text.trim() && !draft.now.files.length) return
    await sendDraft(api, instance.id, jid, draft)
    onSent()
  }

  const above = (
    <>
      <ProblemNotice problem={recorder.problem} />
      {quote && (
        <div class="replying">
          <div class="quoted grow">
            <strong class="clip">
              Replying to <bdi>{quote.author === 'You' ? 'yourself' : quote.author}</bdi>
            </strong>
            <span class="clip" dir="auto">
              {quote.text}
            </span>
          </div>
          <IconButton label="Cancel the reply" icon="close" onClick={unquote} />
        </div>
      )}
      {files.length > 0 && (
        <ul class="attached" aria-label="Files to send">
          {files.map((file) => (
            <Attached key={file.id} file={file} onRemove={() => draft.detach(file.id)} />
          ))}
        </ul>
      )}
      {recorder.startedAt && <Recording since={recorder.startedAt} onDiscard={recorder.discard} />}
    </>
  )

  return (
    <>
      {dropping && <div class="drop-here">Drop to attach</div>}
      <Composer
        label="Write a reply"
        text={text}
        onText={(typed) => draft.change({ text: typed })}
        onSend={send}
        attached={files.length > 0 || Boolean(recorder.startedAt)}
        field={field}
        above={above}
      >
        <label class="button quiet square" title="Attach a file">
          <Icon name="clip" />
          <input
            class="unseen"
            type="file"
            multiple
            aria-label="Attach a file"
            onChange={({ currentTarget: input }) => {
              for (const file of input.files ?? []) draft.attach(file)
              input.value = ''
              field.current?.focus()
            }}
          />
        </label>
        <IconButton
          label={recorder.startedAt ? 'Stop recording' : 'Record a voice note'}
          icon={recorder.startedAt ? 'stop' : 'mic'}
          onClick={recorder.startedAt ? recorder.stop : recorder.start}
        />
      </Composer>
    </>
  )
}
