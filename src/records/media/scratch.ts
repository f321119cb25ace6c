import { mkdir, mkdtemp, open, rm } from 'node:fs/promises'
import { join } from 'node:path'
import type { Collector } from './collector.js'

export const MB = 1024 * 1024

/** A folder for the files of one transfer. */
export interface Workspace {
  path(name: string): string
  /** Never rejects: what it cannot remove goes at the next start. */
  dispose(): Promise<void>
}

/** Temporary files, in the data directory because the system's own folder is often held in memory. */
export class Scratch {
  private constructor(
    private readonly root: string,
    private readonly collector: Collector,
  ) {}

  /** Clears what an earlier process left behind. */
  static async open(root: string, collector: Collector): Promise<Scratch> {
    await rm(root, { recursive: true, force: true })
    await mkdir(root, { recursive: true, mode: 0o700 })
    return new Scratch(root, collector)
  }

  async workspace(): Promise<Workspace> {
    await mkdir(this.root, { recursive: true, mode: 0o700 })
    const folder = await mkdtemp(join(this.root, 'transfer-'))
    const done = this.collector.watch()
    return {
      path: (name) => join(folder, name),
      dispose: () => rm(folder, { recursive: true, force: true }).then(done, done),
    }
  }
}

/** Writes `chunks` to `path` and gives their size. Stops reading and throws `tooLarge()` as soon as it passes `maxBytes`. */
export async function saveLimited(
  chunks: AsyncIterable<Buffer> | Iterable<Buffer>,
  path: string,
  maxBytes: number,
  tooLarge: () => Error,
): Promise<number> {
  const file = await open(path, 'w', 0o600)
  let size = 0
  try {
    for await (const chunk of chunks) {
      size += chunk.length
      if (size > maxBytes) throw tooLarge()
      await file.appendFile(chunk)
    }
    return size
  } finally {
    await file.close()
  }
}
