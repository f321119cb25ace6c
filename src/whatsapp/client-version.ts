import { DEFAULT_CONNECTION_CONFIG, fetchLatestWaWebVersion } from '@whiskeysockets/baileys'
import { MINUTE, SECOND } from '../platform/base/time.js'
import { dispatcherOver } from '../platform/net/agents.js'
import { dialOwn, type Proxies } from '../platform/net/proxies.js'

export type Version = [number, number, number]

export interface VersionSources {
  override?: Version
  /** Absent when the server is not WhatsApp's, which must then not be asked anything. */
  lookUp?(): Promise<Version | undefined>
  lastGood: { get(): Promise<Version | undefined>; set(version: Version): Promise<unknown> }
}

export async function lookUpWebVersion(proxies?: Proxies): Promise<Version | undefined> {
  const dispatcher = proxies && dispatcherOver(dialOwn(proxies))
  const options = { signal: AbortSignal.timeout(5 * SECOND), dispatcher } as RequestInit
  const { version, isLatest } = await fetchLatestWaWebVersion(options).finally(() => dispatcher?.destroy())
  return isLatest ? version : undefined
}

/** The client version to log in with: the override, else the live one, else the last that was seen, else Baileys'. */
export class ClientVersion {
  #version?: Promise<Version>
  #askedAt = 0

  constructor(private readonly sources: VersionSources) {}

  /** Looks the version up when the first number connects, and not again unless the server refuses it. */
  current(): Promise<Version> {
    this.#version ??= this.#find()
    return this.#version
  }

  /** Many numbers are refused at the same moment; they share one new look-up. */
  refused(): void {
    if (Date.now() - this.#askedAt > MINUTE) this.#version = undefined
  }

  async #find(): Promise<Version> {
    const { override, lookUp, lastGood } = this.sources
    if (override || !lookUp) return override ?? DEFAULT_CONNECTION_CONFIG.version
    const live = await lookUp()
    if (!live) return (await lastGood.get().catch(() => undefined)) ?? DEFAULT_CONNECTION_CONFIG.version
    this.#askedAt = Date.now()
    await lastGood.set(live).catch(() => {})
    return live
  }
}
