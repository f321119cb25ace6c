import { access, constants, mkdir, open, rename, rm, rmdir } from 'node:fs/promises'
import { dirname, join } from 'node:path'
import type { Readable } from 'node:stream'
import { Mutex } from 'async-mutex'
import type { ByteRange, FileStore } from './file-store.js'

/** Files in the data directory. */
export class LocalStore implements FileStore {
  /** Keeps an emptied folder from being removed just as a file moves into it. */
  readonly #folders = new Mutex()

  constructor(private readonly root: string) {}

  async put(name: string, path: string): Promise<void> {
    // The row that calls it stored survives a power cut, so the bytes must too.
    const file = await open(path, 'r+')
    await file.sync().finally(() => file.close())
    const target = join(this.root, name)
    await this.#folders.runExclusive(async () => {
      await mkdir(dirname(target), { recursive: true, mode: 0o700 })
      await rename(path, target)
    })
  }

  async read(name: string, range?: ByteRange): Promise<Readable | undefined> {
    try {
      return (await open(join(this.root, name))).createReadStream(range)
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code === 'ENOENT') return undefined
      throw error
    }
  }

  async remove(name: string): Promise<void> {
    const path = join(this.root, name)
    await rm(path, { force: true })
    await this.#folders.runExclusive(async () => {
      // Each fails, as it should, while the folder holds other files.
      for (const folder of [dirname(path), dirname(dirname(path))]) await rmdir(folder).catch(() => {})
    })
  }

  probe(): Promise<void> {
    return access(this.root, constants.W_OK)
  }
}
