import type { ComponentChildren } from 'preact'
import { useState } from 'preact/hooks'
import { Icon } from './icon'
import { ProblemNotice } from './notice'
import { useTask } from './use-task'

/** What was entered, by field name. */
export class Entered {
  constructor(private readonly data: FormData) {}

  text<T extends string = string>(name: string): T {
    return String(this.data.get(name) ?? '').trim() as T
  }

  /** Undefined for a field that was left empty. */
  given(name: string): string | undefined {
    return this.text(name) || undefined
  }

  number(name: string): number | null {
    return this.text(name) ? Number(this.text(name)) : null
  }

  flag(name: string): boolean {
    return this.data.has(name)
  }

  list(name: string, separator = ','): string[] {
    return this.text(name)
      .split(separator)
      .map((item) => item.trim())
      .filter(Boolean)
  }

  file(name: string): File | undefined {
    const file = this.data.get(name)
    return file instanceof File && file.name ? file : undefined
  }
}

interface Props {
  submit: string
  onSubmit(entered: Entered): unknown
  /** Shown beside the button after a success, until the next edit. */
  done?: string
  danger?: boolean
  readOnly?: boolean
  /** Further buttons. */
  beside?: ComponentChildren
  children?: ComponentChildren
}

/** Keeps what was typed when the request fails, and shows why. */
export function Form({ submit, onSubmit, done, danger, readOnly, beside, children }: Props) {
  const { busy, problem, run } = useTask()
  const [succeeded, setSucceeded] = useState(false)
  return (
    <form
      class="form"
      onInput={() => setSucceeded(false)}
      onSubmit={async (event) => {
        event.preventDefault()
        const entered = new Entered(new FormData(event.currentTarget))
        if (!busy) setSucceeded(await run(() => onSubmit(entered)))
      }}
    >
      {children && <fieldset disabled={readOnly}>{children}</fieldset>}
      <ProblemNotice problem={problem} />
      {!readOnly && (
        <div class="row">
          <button type="submit" class={`button ${danger ? 'destructive' : 'primary'}`} aria-busy={busy}>
            {submit}
          </button>
          {beside}
          {succeeded && done && (
            <span class="done" role="status">
              <Icon name="check" /> {done}
            </span>
          )}
        </div>
      )}
    </form>
  )
}
