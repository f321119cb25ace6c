import type { ComponentChildren } from 'preact'
import { useId } from 'preact/hooks'

interface Common {
  label: string
  name: string
  help?: string
}

function Labelled({ id, label, help, children }: Omit<Common, 'name'> & { id: string; children: ComponentChildren }) {
  return (
    <div class="field">
      <label for={id}>{label}</label>
      {children}
      {help && <small id={`${id}-help`}>{help}</small>}
    </div>
  )
}

interface FieldProps extends Common {
  type?: 'text' | 'tel' | 'url' | 'number' | 'password' | 'date' | 'color' | 'file'
  initial?: string | number | null
  placeholder?: string
  required?: boolean
  accept?: string
  min?: number
  onInput?(input: HTMLInputElement): void
}

export function Field({ label, help, initial, onInput, type = 'text', ...rest }: FieldProps) {
  const id = useId()
  return (
    <Labelled id={id} label={label} help={help}>
      <input
        {...rest}
        id={id}
        type={type as 'text'}
        defaultValue={initial == null ? undefined : String(initial)}
        autocomplete="off"
        aria-describedby={help && `${id}-help`}
        onInput={(event) => onInput?.(event.currentTarget)}
      />
    </Labelled>
  )
}

/** A list of texts, one to a line. */
export function Lines({ label, name, help, initial }: Common & { initial: string[] }) {
  const id = useId()
  const text = initial.map((line) => line.replace(/\s*\n\s*/g, ' ')).join('\n')
  return (
    <Labelled id={id} label={label} help={help}>
      <textarea id={id} name={name} rows={3} defaultValue={text} aria-describedby={help && `${id}-help`} />
    </Labelled>
  )
}

interface SelectProps<T extends string> extends Common {
  initial?: T
  options: readonly (readonly [value: T, label: string])[]
  onChange?(value: NoInfer<T>): void
}

export function Select<T extends string>({ label, name, help, initial, options, onChange }: SelectProps<T>) {
  const id = useId()
  return (
    <Labelled id={id} label={label} help={help}>
      <select
        id={id}
        name={name}
        aria-describedby={help && `${id}-help`}
        onChange={(event) => onChange?.(event.currentTarget.value as T)}
      >
        {options.map(([value, text]) => (
          <option key={value} value={value} selected={value === initial}>
            {text}
          </option>
        ))}
      </select>
    </Labelled>
  )
}

interface SwitchProps extends Common {
  initial?: boolean
  onChange?(input: HTMLInputElement): void
}

export const Switch = ({ label, name, help, initial, onChange }: SwitchProps) => (
  <label class="switch">
    <input type="checkbox" name={name} defaultChecked={initial} onChange={(event) => onChange?.(event.currentTarget)} />
    <span>
      {label}
      {help && <small>{help}</small>}
    </span>
  </label>
)

interface SegmentsProps<T extends string> {
  label: string
  value: T
  options: readonly (readonly [value: T, label: string])[]
  onChange(value: NoInfer<T>): void
}

/** One of a few choices, all in view. */
export function Segments<T extends string>({ label, value, options, onChange }: SegmentsProps<T>) {
  return (
    <fieldset class="segments" aria-label={label}>
      {options.map(([option, text]) => (
        <button key={option} type="button" aria-pressed={option === value} onClick={() => onChange(option)}>
          {text}
        </button>
      ))}
    </fieldset>
  )
}
