import type { FastifyRequest } from 'fastify'
import { invalidField } from '../../platform/base/errors.js'
import type { SentBy } from '../../records/archive/view.js'

/** Who is behind a request. A staff key is a person's; with another key, the client has to say so. */
export function authorOf({ caller, headers }: FastifyRequest): SentBy {
  const said = headers['x-by-person'] ?? 'false'
  if (said !== 'true' && said !== 'false') throw invalidField('X-By-Person', 'must be true or false')
  return { keyId: caller.keyId ?? null, name: caller.name, person: caller.role === 'staff' || said === 'true' }
}
