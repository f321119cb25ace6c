import { useState } from 'preact/hooks'
import { type Schemas, take } from '../../shared/api'
import { Field, Select } from '../../shared/fields'
import { type Entered, Form } from '../../shared/form'
import { count, date } from '../../shared/format'
import { Notice } from '../../shared/notice'
import { useNumber } from '../number/use-number'
import { DialogButton } from '../parts/dialog'

type Report = Schemas['ImportReport']

interface Props {
  jid: string
  onImported(): Promise<void>
}

interface Export {
  file?: File
  timezone: string
  dateOrder?: 'dmy' | 'mdy' | 'ymd'
}

const ORDERS = [
  ['', 'Work it out'],
  ['dmy', 'Day, month, year'],
  ['mdy', 'Month, day, year'],
  ['ymd', 'Year, month, day'],
] as const

function Outcome({ report }: { report: Report }) {
  const { dryRun, added, duplicates, skipped, skippedLines, firstAt, lastAt, warnings } = report
  return (
    <Notice tone={dryRun ? 'info' : 'good'} title={`Messages ${dryRun ? 'to add' : 'added'}: ${count(added)}`}>
      {firstAt && lastAt && `From ${date(firstAt)} to ${date(lastAt)}. `}
      {duplicates > 0 && `Already here: ${count(duplicates)}.`}
      {warnings.map((warning) => (
        <small key={warning}>{warning}</small>
      ))}
      {skipped > 0 && (
        <details>
          <summary>Notices, calls and deleted messages left out: {count(skipped)}</summary>
          {skippedLines.map(({ line, text }) => (
            <div key={line}>
              Line {line}: {text}
            </div>
          ))}
        </details>
      )}
    </Notice>
  )
}

/** A dry run comes first, to learn who wrote in the chat. */
function Steps({ jid, onImported }: Props) {
  const { api, path } = useNumber()
  const [read, setRead] = useState<{ source: Export; report: Report }>()

  async function send(source: Export, options: { dryRun?: boolean; self?: string }): Promise<void> {
    const { file, ...reading } = source
    const report = await take(
      api.POST('/api/instances/{instanceId}/messages/import', {
        params: { path, query: { chat: jid, ...reading, ...options } },
        headers: { 'content-type': 'application/octet-stream' },
        body: '',
        bodySerializer: () => file,
      }),
    )
    setRead({ source, report })
  }

  function check(entered: Entered): Promise<void> {
    const dateOrder = entered.given('order') as Export['dateOrder']
    return send({ file: entered.file('file'), timezone: entered.text('timezone'), dateOrder }, { dryRun: true })
  }

  if (read && !read.report.dryRun) return <Outcome report={read.report} />
  if (read) {
    const authors = read.report.authors.map(({ name }) => [name, name] as const)
    return (
      <Form
        key="import"
        submit="Import"
        onSubmit={(entered) => send(read.source, { self: entered.given('self') }).then(onImported)}
      >
        <Outcome report={read.report} />
        <Select
          label="Which author is this number?"
          name="self"
          initial={read.report.self ?? ''}
          options={[['', 'None of these'], ...authors]}
        />
      </Form>
    )
  }
  return (
    <Form submit="Check the file" onSubmit={check}>
      <Field
        label="Export"
        name="file"
        type="file"
        accept=".txt,.zip"
        help="On the phone or in WhatsApp Web, open this chat and choose Export chat."
        required
      />
      <div class="pair">
        <Field
          label="The phone's time zone"
          name="timezone"
          initial={Intl.DateTimeFormat().resolvedOptions().timeZone}
          required
        />
        <Select label="Order of dates" name="order" options={ORDERS} />
      </div>
    </Form>
  )
}

export function ImportChat(props: Props) {
  if (useNumber().readOnly) return null
  return (
    <DialogButton label="Import history" look="small quiet">
      {() => <Steps {...props} />}
    </DialogButton>
  )
}
