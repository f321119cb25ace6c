import { clear, createStore, del, delMany, entries, get, set } from 'idb-keyval'
import { useEffect, useState } from 'preact/hooks'
import { keyStorage } from '../state/stored-key'

export interface DraftFile {
  id: string
  name: string
  type: string
  size: number
  voiceNote?: boolean
  /** Set once it is uploaded. */
  url?: string
}

/** What has been prepared for a chat and not yet accepted by the gateway. */
export interface Draft {
  text: string
  files: DraftFile[]
  quote?: { id: string; author: string; text: string }
  /** The request that got no answer. Sending it again under the same key sends nothing twice. */
  attempt?: { body: string; key: string }
}

const PREFIX = 'wagate.draft.'
const EMPTY: Draft = { text: '', files: [] }
const FILES_KEPT_MS = 7 * 86_400_000

// Memory has the last word, so that a browser whose storage is full or off loses a draft only at a reload.
const drafts = new Map<string, Draft>()
const files = new Map<string, File>()
const listeners = new Set<() => void>()
const shelf = createStore('wagate', 'draft-files')
const ignore = (): undefined => undefined

export const randomId = (): string => crypto.getRandomValues(new Uint32Array(4)).join('-')

function announce(): void {
  for (const listener of listeners) listener()
}

addEventListener('storage', ({ key }) => key && drafts.delete(key) && announce())

/** A tab that is closed takes its drafts with it, but cannot take their files. */
async function sweepFiles(): Promise<void> {
  const kept = await entries<string, { at: number }>(shelf)
  const old = kept.filter(([, { at }]) => at < Date.now() - FILES_KEPT_MS).map(([id]) => id)
  await delMany(old, shelf)
}
sweepFiles().catch(ignore)

export const readFile = async ({ id }: DraftFile): Promise<File | undefined> =>
  files.get(id) ?? (await get<{ file: File }>(id, shelf).catch(ignore))?.file

/** One chat's draft. It is kept where the key is kept, and so for as long. */
export class DraftOf {
  readonly name: string

  constructor(instanceId: string, jid: string) {
    this.name = `${PREFIX}${instanceId}/${jid}`
  }

  get now(): Draft {
    const draft: Draft = drafts.get(this.name) ?? JSON.parse(keyStorage().getItem(this.name) ?? 'null') ?? EMPTY
    drafts.set(this.name, draft)
    return draft
  }

  change(changes: Partial<Draft>): void {
    const draft = { ...this.now, ...changes }
    drafts.set(this.name, draft)
    announce()
    try {
      if (draft.text || draft.quote || draft.files.length) keyStorage().setItem(this.name, JSON.stringify(draft))
      else keyStorage().removeItem(this.name)
    } catch {
      // An older copy would come back at a reload, perhaps after it was sent.
      keyStorage().removeItem(this.name)
    }
  }

  attach(file: File, voiceNote?: boolean): void {
    const { name, type, size } = file
    const id = randomId()
    files.set(id, file)
    set(id, { file, at: Date.now() }, shelf).catch(ignore)
    this.change({ files: [...this.now.files, { id, name, type, size, voiceNote }] })
  }

  detach(id: string): void {
    files.delete(id)
    del(id, shelf).catch(ignore)
    this.change({ files: this.now.files.filter((file) => file.id !== id) })
  }
}

/** Renders the caller again when the draft changes. */
export function useDraft(of: DraftOf): Draft {
  const [, setSeen] = useState(of.now)
  useEffect(() => {
    const follow = (): void => setSeen(of.now)
    follow()
    listeners.add(follow)
    return () => void listeners.delete(follow)
  }, [of.name])
  return of.now
}

/** Leaves nothing for the next person at this browser. */
export function forgetDrafts(): void {
  drafts.clear()
  files.clear()
  clear(shelf).catch(ignore)
  for (const storage of [sessionStorage, localStorage]) {
    for (const name of Object.keys(storage)) if (name.startsWith(PREFIX)) storage.removeItem(name)
  }
}
