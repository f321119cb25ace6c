import { createHmac } from 'node:crypto'
import { access, constants, mkdir, open, rename, rm, rmdir } from 'node:fs/promises'
import { dirname, join } from 'node:path'
import type { Readable } from 'node:stream'
import { Mutex } from 'async-mutex'
import { SECOND } from '../../platform/base/time.js'
import { sameSecret } from '../../platform/base/tokens.js'
import type { ByteRange, FileStore, Grant } from './file-store.js'

const OWN_PATH = /\/media\/([\w-]+\/[\w-]+\/[\w-]+\.[\w-]+)$/

/** Files in the data directory, served by the gateway itself behind signed URLs. */
export class LocalStore implements FileStore {
  /** Keeps an emptied folder from being removed just as a file moves into it. */
  readonly #folders = new Mutex()

  constructor(
    private readonly root: string,
    private readonly key: string,
    private readonly publicUrl: () => string,
  ) {}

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

  sign({ name, expiresAt }: Grant): string {
    const expires = String(Math.floor(expiresAt / SECOND))
    return `${this.publicUrl()}/media/${name}?expires=${expires}&signature=${this.#signature(name, expires)}`
  }

  /** The host is left out of it, so that a URL stays ours behind a proxy and after a change of PUBLIC_URL. */
  verify({ pathname, searchParams }: URL): Grant | undefined {
    const name = OWN_PATH.exec(pathname)?.[1]
    const expires = searchParams.get('expires') ?? ''
    if (!name || !sameSecret(searchParams.get('signature') ?? '', this.#signature(name, expires))) return undefined
    return { name, expiresAt: Number(expires) * SECOND }
  }

  probe(): Promise<void> {
    return access(this.root, constants.W_OK)
  }

  #signature(name: string, expires: string): string {
    return createHmac('sha256', this.key).update(`${name}\n${expires}`).digest('base64url')
  }
}
