import type { Handlers } from '../binding.js'
import { withFileBody } from '../file-body.js'

export function chatExportHandlers() {
  return {
    async importMessages({ instance, query, request }) {
      return {
        success: true,
        ...(await withFileBody(request, (upload) => instance.records.importer.run(query, upload))),
      }
    },
  } satisfies Partial<Handlers>
}
