import { once } from 'node:events'
import { createReadStream } from 'node:fs'
import { readFile, stat } from 'node:fs/promises'
import type { ServerResponse } from 'node:http'
import { pipeline } from 'node:stream/promises'

/** An HTTP status; half the file and then a cut connection, or silence; or the whole file with one byte changed. */
export type DownloadFault = number | 'cut' | 'stall' | 'corrupt'

/** Answers a download with the file at `path`, or with a fault. A stalled one resolves when its connection closes. */
export async function sendFile(response: ServerResponse, path: string, fault?: DownloadFault): Promise<void> {
  if (typeof fault === 'number') return void response.writeHead(fault).end()
  const { size } = await stat(path)
  response.writeHead(200, { 'content-type': 'application/octet-stream', 'content-length': size })
  if (!fault) return pipeline(createReadStream(path), response)
  const content = await readFile(path)
  const middle = size >> 1
  if (fault === 'corrupt') {
    if (size) content.writeUInt8(content.readUInt8(middle) ^ 1, middle)
    return void response.end(content)
  }
  if (response.destroyed) return
  const closed = once(response, 'close')
  response.write(content.subarray(0, middle), () => fault === 'cut' && response.destroy())
  await closed
}
