import type { FastifyPluginAsync } from 'fastify'
import { forbidden, notFound, Refusal } from '../platform/base/errors.js'
import type { ByteRange } from '../records/media/file-store.js'
import { dispositionOf, servedType } from '../records/media/file-types.js'
import type { Services } from './services.js'

/** Anyone can send the gateway a file, and it is served from the origin on which the console keeps its key. */
const HEADERS = {
  'content-security-policy': "sandbox; default-src 'none'; img-src 'self'; media-src 'self'",
  'x-content-type-options': 'nosniff',
  'cross-origin-resource-policy': 'cross-origin',
  'referrer-policy': 'no-referrer',
  'cache-control': 'private, max-age=300',
  'accept-ranges': 'bytes',
}

/** Undefined for anything but one well-formed range, for which RFC 9110 lets the whole file be sent. */
function readRange(header: string | undefined, size: number): ByteRange | undefined {
  const [, first, last] = /^bytes=(\d*)-(\d*)$/i.exec(header ?? '') ?? []
  if (!first) return last ? { start: Math.max(0, size - Number(last)), end: size - 1 } : undefined
  if (last && Number(last) < Number(first)) return undefined
  return { start: Number(first), end: Math.min(last ? Number(last) : size, size - 1) }
}

/** Serves stored files. A URL's signature is its only credential. */
export const mediaFiles =
  ({ media }: Pick<Services, 'media'>): FastifyPluginAsync =>
  async (app) => {
    app.route({
      method: ['GET', 'HEAD'],
      url: '/media/*',
      async handler(request, reply) {
        const link = await media.follow(new URL(request.url, 'http://gateway.invalid'))
        if (!link) throw forbidden('invalid_signature', 'This media URL is not signed by the gateway, or was altered')
        if (link.expired) {
          throw forbidden('media_url_expired', 'This media URL has expired', 'The message history gives a fresh one.')
        }
        const { file } = link
        if (!file) throw notFound('File')

        const range = readRange(request.headers.range, file.size)
        if (range && range.start >= file.size) {
          reply.header('content-range', `bytes */${file.size}`)
          throw new Refusal(416, 'range_not_satisfiable', `The file has ${file.size} bytes`)
        }
        const body = request.method === 'HEAD' ? null : await file.read(range)
        if (body === undefined) throw notFound('File')
        if (range) reply.code(206).header('content-range', `bytes ${range.start}-${range.end}/${file.size}`)
        return reply
          .headers(HEADERS)
          .header('content-type', servedType(file.mimeType))
          .header('content-disposition', dispositionOf(file.mimeType))
          .header('content-length', range ? range.end - range.start + 1 : file.size)
          .send(body ?? undefined)
      },
    })
  }
