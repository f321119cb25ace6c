import type { RefObject } from 'preact'
import { useEffect, useState } from 'preact/hooks'

/** Takes files that are dropped or pasted anywhere on the page but in a dialog. True while some are held over it. */
export function useFileDrop(onFile: (file: File) => void, field: RefObject<HTMLElement | null>): boolean {
  const [over, setOver] = useState(false)
  useEffect(() => {
    const hasFiles = (data: DataTransfer | null): data is DataTransfer =>
      Boolean(data?.types.includes('Files')) && !document.querySelector('dialog[open]')
    function takeFrom(data: DataTransfer | null, event: Event): void {
      setOver(false)
      if (!hasFiles(data)) return
      event.preventDefault()
      for (const file of data.files) onFile(file)
      field.current?.focus()
    }
    function hover(event: DragEvent): void {
      if (!hasFiles(event.dataTransfer)) return
      event.preventDefault()
      setOver(true)
    }
    function paste(event: ClipboardEvent): void {
      // Office programs copy a picture of the selection beside its text, and the text is what is meant.
      const types = event.clipboardData?.types ?? []
      if (!(types.includes('text/plain') && types.includes('text/html'))) takeFrom(event.clipboardData, event)
    }
    const listening = new AbortController()
    const { signal } = listening
    addEventListener('dragover', hover, { signal })
    addEventListener('dragleave', (event) => event.relatedTarget || setOver(false), { signal })
    addEventListener('drop', (event) => takeFrom(event.dataTransfer, event), { signal })
    addEventListener('paste', paste, { signal })
    return () => listening.abort()
  }, [])
  return over
}
