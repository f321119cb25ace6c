import type { FastifyRequest } from 'fastify'
import { badRequest } from '../platform/base/errors.js'
import { type UploadForm, withUploadForm } from './upload-form.js'

async function* chunksOf({ raw }: FastifyRequest): AsyncIterable<Buffer> {
  try {
    // The connection must outlive a refusal, to carry the answer.
    yield* raw.iterator({ destroyOnReturn: false })
  } catch {
    throw badRequest('invalid_request', 'The upload broke off before the end of the file')
  }
}

/** Streams a file to `work`, whether it is the body itself or the one file of a form. */
export async function withFileBody<T>(request: FastifyRequest, work: (upload: UploadForm) => Promise<T>): Promise<T> {
  if (request.isMultipart()) return withUploadForm(request, work)
  try {
    return await work({
      file: chunksOf(request),
      fields: {},
      leastBytes: Number(request.headers['content-length'] ?? 0),
    })
  } finally {
    // Many clients read no answer until they have written everything.
    request.raw.resume()
  }
}
