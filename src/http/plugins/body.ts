import { parse as parseForm } from 'node:querystring'
import multipart from '@fastify/multipart'
import type { FastifyInstance, FastifyRequest } from 'fastify'
import { badRequest, messageOf, Refusal } from '../../platform/base/errors.js'

/** A form body. Its values are all text, so validation converts them to the declared types. */
export class FormFields {
  constructor(readonly fields: Record<string, unknown>) {}
}

/** Refuses bytes that are not text, since replacing them would send a customer a garbled message. Drops a BOM. */
function decode(bytes: Buffer, contentType: string): string {
  const charset = /charset="?([\w-]{1,20})/i.exec(contentType)?.[1] ?? 'utf-8'
  try {
    return new TextDecoder(charset, { fatal: true }).decode(bytes)
  } catch {
    throw badRequest('invalid_encoding', `The body is not ${charset.toUpperCase()} text`, 'Send it as UTF-8.')
  }
}

function parseJson(text: string): unknown {
  try {
    return JSON.parse(text)
  } catch (error) {
    throw badRequest('invalid_json', `The body is not valid JSON: ${messageOf(error)}`)
  }
}

const unsupported = (): Refusal =>
  new Refusal(415, 'unsupported_media_type', 'The Content-Type must be application/json or a URL-encoded form')

async function parseBody(request: FastifyRequest, bytes: Buffer): Promise<unknown> {
  if (request.is404) return undefined
  const contentType = request.headers['content-type'] ?? ''
  const text = decode(bytes, contentType)
  const first = /\S/.exec(text)?.[0]
  if (!first) return undefined
  // `curl -d` labels JSON as a form, and `fetch` as plain text, unless they are told otherwise.
  if (first === '{' || /^[^;]*json/i.test(contentType)) return parseJson(text)
  if (/^application\/x-www-form-urlencoded/i.test(contentType)) return new FormFields(parseForm(text))
  throw unsupported()
}

const UNREAD = 'application/x.unread'

/** For a route that takes a file. Clients label files as anything, and `curl --data-binary` as a form. */
export async function leaveUnread(request: FastifyRequest): Promise<void> {
  if (!/^multipart\/form-data/i.test(request.headers['content-type'] ?? ''))
    request.raw.headers['content-type'] = UNREAD
}

export async function registerBodyParsers(app: FastifyInstance): Promise<void> {
  app.removeAllContentTypeParsers()
  app.addContentTypeParser('*', { parseAs: 'buffer' }, parseBody)
  app.addContentTypeParser(UNREAD, (request, _payload, done) =>
    done(request.routeOptions.config.operation?.takesFile ? null : unsupported()),
  )
  await app.register(multipart)
}
