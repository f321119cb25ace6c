import { createHmac } from 'node:crypto'
import { SECOND } from '../../platform/base/time.js'
import { sameSecret } from '../../platform/base/tokens.js'
import type { Grant, UrlSigner } from './file-store.js'

const OWN_PATH = /\/media\/([\w-]+\/[\w-]+\/[\w-]+\.[\w-]+)$/

/** URLs at which the gateway itself serves a file, from whichever store. */
export class GatewayUrls implements UrlSigner {
  constructor(
    private readonly key: string,
    private readonly publicUrl: () => string,
  ) {}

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

  #signature(name: string, expires: string): string {
    return createHmac('sha256', this.key).update(`${name}\n${expires}`).digest('base64url')
  }
}
