import { setImmediate as breathe } from 'node:timers/promises'
import multipart from '@fastify/multipart'
import { Mutex } from 'async-mutex'
import type { FastifyInstance, FastifyRequest } from 'fastify'
import { Refusal } from '../../platform/base/errors.js'
import { MAX_BODY_BYTES } from '../body/limits.js'
import { parseBody, unsupported } from '../body/parse.js'
import { compressionsOf, unpack } from '../body/unpack.js'

/** Labels of our own, by which a body is steered past the parser that its client's label would choose. */
const UNREAD = 'application/x.unread'
const FIELDS = 'application/x.fields'

const MULTIPART = /^multipart\/form-data/i
const WELL_FORMED = /^[\w.+-]+\/[\w.+-]+\s*(;|$)/

function steer({ raw: { headers }, routeOptions }: FastifyRequest): void {
  const { takesFile, takesMultipart } = routeOptions.config.operation ?? {}
  const label = headers['content-type']
  const isMultipart = MULTIPART.test(label ?? '')
  if (takesFile || (takesMultipart && isMultipart)) {
    if (compressionsOf(headers['content-encoding']).length) {
      throw new Refusal(415, 'unsupported_media_type', 'A file must be sent without a Content-Encoding')
    }
    // Clients label files as anything, and `curl --data-binary` as a form.
    if (!isMultipart) headers['content-type'] = UNREAD
  } else if (label !== undefined && (isMultipart || !WELL_FORMED.test(label))) {
    // Fastify would refuse a label such as "json", or one that was set twice, without a look at the body.
    const parameters = label.match(/\b(charset|boundary)=("[^"]*"|[^;,\s]+)/gi) ?? []
    const type = isMultipart ? FIELDS : (/^[\w.+-]+\/[\w.+-]+/.exec(label)?.[0] ?? 'text/plain')
    headers['content-type'] = [type, ...parameters].join('; ')
  }
}

export async function registerBodyParsers(app: FastifyInstance): Promise<void> {
  // A large body is in memory several times over while it is read, so they take turns. Small ones never wait.
  const large = new Mutex()

  async function read({ headers, is404, routeOptions }: FastifyRequest, bytes: Buffer): Promise<unknown> {
    if (is404) return undefined
    const { 'content-type': label = '', 'content-encoding': coding } = headers
    const limit = routeOptions.bodyLimit
    const tooLarge = (): Refusal =>
      new Refusal(413, 'body_too_large', `Unpacked, the body is over the limit of ${limit} bytes`)
    const small = await unpack(bytes, coding, Math.min(limit, MAX_BODY_BYTES))
    if (small) return parseBody(small, label)
    if (limit <= MAX_BODY_BYTES) throw tooLarge()
    return large.runExclusive(async () => {
      const whole = await unpack(bytes, coding, limit)
      if (!whole) throw tooLarge()
      // Joining the chunks was long work. The first pause ends that turn of the loop, and the second allows a whole one.
      await breathe()
      await breathe()
      return parseBody(whole, label)
    })
  }

  app.addHook('preParsing', async (request) => steer(request))
  app.removeAllContentTypeParsers()
  app.addContentTypeParser('*', { parseAs: 'buffer' }, read)
  app.addContentTypeParser(UNREAD, (request, _payload, done) =>
    done(request.routeOptions.config.operation?.takesFile ? null : unsupported()),
  )
  await app.register(multipart)
}
