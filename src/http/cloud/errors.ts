import type { FastifyRequest } from 'fastify'
import { type CloudError, cloudErrorOf, UNKNOWN_ERROR } from '../../delivery/cloud-api/errors.js'
import { badRequest, type Refusal } from '../../platform/base/errors.js'

const NO_PERMISSION: CloudError = { code: 10, title: 'Permission denied' }
const BAD_PARAMETER: CloudError = { code: 100, title: 'Invalid parameter' }

export const isCloud = ({ url }: FastifyRequest): boolean => /^\/+cloud\//.test(url)

export const notServed = (what: string): Refusal =>
  badRequest('not_served', `wagate does not serve ${what}`, 'docs/cloud-api.md lists what it does.')

/** A refusal in the shape of Meta's. Clients show `message` and branch on `code`. */
export function cloudErrorBody(refusal: Refusal, request: FastifyRequest): object {
  const unknownRoute = ['route_not_found', 'method_not_allowed'].includes(refusal.code)
  const {
    status,
    code: ours,
    message,
    hint,
  } = unknownRoute ? notServed(`${request.method} ${request.url.split('?')[0]?.slice(0, 200)}`) : refusal
  const { code } =
    cloudErrorOf(ours) ?? (status >= 500 ? UNKNOWN_ERROR : status === 403 ? NO_PERMISSION : BAD_PARAMETER)
  const details = hint ? `${message}. ${hint}` : message
  return {
    error: {
      message: `(#${code}) ${message}`,
      type: 'OAuthException',
      code,
      error_data: { messaging_product: 'whatsapp', details },
      fbtrace_id: request.id,
    },
  }
}
