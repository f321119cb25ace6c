import type {} from '@fastify/multipart'
import type { FastifyRequest } from 'fastify'
import { badRequest, invalidField, messageOf, Refusal } from '../platform/base/errors.js'
import { screen } from './body/declared.js'

/** `type` is the Cloud API's name for `mimeType`. */
const FIELDS = ['instanceId', 'mimeType', 'fileName', 'type'] as const

export type UploadFields = Partial<Record<(typeof FIELDS)[number], string>>

export interface UploadForm {
  file: AsyncIterable<Buffer>
  /** Complete only once `file` has been read, since fields may follow it. */
  fields: UploadFields
  /** What the request's length says the file holds at the least. */
  leastBytes: number
}

/** The media library bounds the file. */
const LIMITS = { fileSize: Number.POSITIVE_INFINITY, fieldSize: 1024, parts: 20 }
/** Room for the fields, boundaries and part headers round the file. */
const FRAMING_BYTES = 64 * 1024

async function* readParts(request: FastifyRequest, fields: UploadFields): AsyncIterable<Buffer> {
  let seen = false
  try {
    for await (const part of request.parts({ limits: LIMITS })) {
      if (part.type === 'field') {
        const name = FIELDS.find((each) => each === part.fieldname)
        if (name && part.value) fields[name] = String(part.value)
        continue
      }
      if (seen) throw badRequest('invalid_request', 'The form has more than one file', 'Upload one file at a time.')
      seen = true
      fields.fileName ??= part.filename
      // A part without a type of its own is reported as plain text, which would overrule its name.
      if (part.mimetype !== 'text/plain') fields.mimeType ??= part.mimetype
      yield* part.file
    }
  } catch (error) {
    throw error instanceof Refusal
      ? error
      : badRequest('invalid_request', `The form cannot be read: ${messageOf(error)}`)
  }
  if (!seen) throw invalidField('file', 'is required, as a part with a file name')
  // The other fields only hint at the file's type, so their charset does not matter.
  screen(fields.instanceId, ['instanceId'])
}

/** Streams the one file of a multipart request to `work`. */
export async function withUploadForm<T>(request: FastifyRequest, work: (form: UploadForm) => Promise<T>): Promise<T> {
  const fields: UploadFields = {}
  const leastBytes = Number(request.headers['content-length'] ?? 0) - FRAMING_BYTES
  try {
    return await work({ file: readParts(request, fields), fields, leastBytes })
  } finally {
    // Many clients read no answer until they have written everything, so after a refusal the rest is thrown away.
    request.raw.unpipe().resume()
  }
}
