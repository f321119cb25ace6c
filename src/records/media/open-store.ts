import { SetupError } from '../../platform/base/errors.js'
import type { Config } from '../../platform/config.js'
import { type FileStore, storeProblem } from './file-store.js'
import { LocalStore } from './local-store.js'

export interface StoreHealth {
  reachable: boolean
  error?: string
  warning?: string
  /** The store has answered, and says that the settings are wrong. */
  misconfigured?: boolean
}

const PUBLIC = 'The media store is public: anyone who knows the name of a file can read it, for ever. Make it private.'

/** Undefined when storage is off. A store's library is loaded only here, and nothing is dialled. */
export async function openStore({ media, proxies }: Pick<Config, 'media' | 'proxies'>): Promise<FileStore | undefined> {
  if (media.s3) return new (await import('./s3-store.js')).S3Store(media.s3, proxies)
  if (media.storage === 'azure') return (await import('./azure-store.js')).openAzure(media)
  return media.storage === 'local' ? new LocalStore(media.dir) : undefined
}

export async function healthOf(files: FileStore | undefined): Promise<StoreHealth> {
  try {
    await files?.probe()
  } catch (error) {
    return { reachable: false, error: storeProblem(error), misconfigured: error instanceof SetupError }
  }
  // Not every store or key can tell.
  const open = await files?.isPublic?.().catch(() => false)
  return { reachable: Boolean(files), warning: open ? PUBLIC : undefined }
}
