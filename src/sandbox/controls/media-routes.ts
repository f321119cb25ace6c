import type { FastifyInstance } from 'fastify'
import type { MediaHost } from '../protocol/media/host.js'

interface Fault {
  code: number
  times?: number
}

const FAULTS = {
  failDownloads: (media, { code, times }) => media.failDownloads(code, times),
  failUploads: (media, { code, times }) => media.failUploads(code, times),
  failHostQueries: (media, { code, times }) => media.failHostQueries(code, times),
  cutDownloads: (media, { times }) => media.cutDownloads(times),
  stallDownloads: (media, { times }) => media.stallDownloads(times),
  corruptDownloads: (media, { times }) => media.corruptDownloads(times),
} satisfies Record<string, (media: MediaHost, fault: Fault) => void>

const body = {
  type: 'object',
  required: ['type'],
  properties: {
    type: { type: 'string', enum: Object.keys(FAULTS) },
    code: { type: 'integer', minimum: 400, maximum: 599 },
    times: { type: 'integer', minimum: 0 },
  },
  if: { properties: { type: { not: { enum: ['failDownloads', 'failUploads', 'failHostQueries'] } } } },
  else: { required: ['code'] },
}

/** The media host's part of the control API. */
export function mediaControls(app: FastifyInstance, media: MediaHost): void {
  app.post<{ Body: Fault & { type: keyof typeof FAULTS } }>('/media/faults', { schema: { body } }, async (request) => {
    FAULTS[request.body.type](media, request.body)
    return { success: true }
  })
}
