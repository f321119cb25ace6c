import { ChatImporter } from '../../records/chat-export/importer.js'
import type { Handlers } from '../binding.js'
import { withFileBody } from '../file-body.js'
import type { Services } from '../services.js'

export function chatExportHandlers(services: Services) {
  const importer = new ChatImporter(services)
  return {
    async importMessages({ instance, query, request }) {
      return { success: true, ...(await withFileBody(request, (upload) => importer.run(instance, query, upload))) }
    },
  } satisfies Partial<Handlers>
}
