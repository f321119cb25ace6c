import { useState } from 'preact/hooks'
import { Icon } from './icon'

interface Props {
  text: string
  label?: string
  copied?: string
  failed?: string
}

export function CopyButton({ text, label = 'Copy', copied = 'Copied', failed = 'Select it to copy' }: Props) {
  const [outcome, setOutcome] = useState<{ text: string; done: boolean }>()
  async function copy(): Promise<void> {
    try {
      await navigator.clipboard.writeText(text)
      setOutcome({ text, done: true })
    } catch {
      // Browsers offer no clipboard over plain HTTP.
      setOutcome({ text, done: false })
    }
  }
  const result = outcome?.done ? copied : failed
  return (
    <button type="button" class="button small" aria-live="polite" onClick={copy}>
      <Icon name="copy" /> {outcome?.text === text ? result : label}
    </button>
  )
}
