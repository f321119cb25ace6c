import { once } from 'node:events'
import type { IncomingMessage, ServerResponse } from 'node:http'
import { createServer, type Server } from 'node:https'
import type { AddressInfo } from 'node:net'
import { authority } from '../../address.js'
import type { Certificate } from './certificate.js'
import type { DownloadFault } from './faults.js'

/** `down` cuts every connection. Of the other faults, an upload meets only an HTTP status. */
export type HostFault = DownloadFault | 'down'

export type MediaHandler = (request: IncomingMessage, response: ServerResponse, fault?: DownloadFault) => Promise<void>

/** One of the hosts that `media_conn` names. They all have the same files. */
export class MediaServer {
  /** What is wrong with this host, for as long as it is set. */
  fault: HostFault | undefined
  /** How many requests it has had. */
  requests = 0
  readonly #server: Server

  /** @internal */
  constructor(certificate: Certificate, handle: MediaHandler) {
    this.#server = createServer(certificate, (request, response) => {
      this.requests++
      if (this.fault === 'down') return void response.destroy()
      // A client that goes away in mid-transfer is its own concern.
      handle(request, response, this.fault).catch(() => response.destroy())
    })
  }

  /** Its address and port. */
  get host(): string {
    const address = this.#server.address() as AddressInfo | null
    return address ? authority(address) : ''
  }

  /** @internal */
  async listen(address: string): Promise<void> {
    await once(this.#server.listen(0, address), 'listening')
  }

  /** @internal */
  async close(): Promise<void> {
    const closed = new Promise((resolve) => this.#server.close(resolve))
    this.#server.closeAllConnections()
    await closed
  }
}
