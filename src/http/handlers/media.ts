import { invalidField, notFound } from '../../platform/base/errors.js'
import { base64Chunks } from '../../records/media/base64.js'
import type { UploadLabel } from '../../records/media/library.js'
import { type Caller, maySee } from '../../records/tenants/caller.js'
import type { Handlers } from '../binding.js'
import type { Services } from '../services.js'
import { type UploadFields, withUploadForm } from '../upload-form.js'

export function mediaHandlers({ media, fleet }: Services) {
  async function label(caller: Caller, { instanceId: named, mimeType, fileName }: UploadFields): Promise<UploadLabel> {
    const instanceId = named || caller.instanceId
    if (!instanceId && caller.role === 'staff') throw invalidField('instanceId', 'is required with a staff key')
    if (!instanceId) return { tenantId: caller.tenantId, mimeType, fileName }
    const instance = await fleet.find(instanceId)
    if (!instance || !maySee(caller, instance)) throw notFound('Instance')
    return { tenantId: instance.tenantId, instanceId, mimeType, fileName }
  }

  return {
    async getStorageStatus({ caller }) {
      const { error, warning, ...status } = await media.status()
      // The store's own words can name its address or a path on the server.
      return { success: true, ...status, ...(caller.role === 'operator' && { error, warning }) }
    },

    async uploadMedia({ body, caller, request }) {
      const uploaded = await (request.isMultipart()
        ? withUploadForm(request, (form) => media.upload(form.file, () => label(caller, form.fields), form.leastBytes))
        : media.upload(base64Chunks(body.data, 'data'), () => label(caller, body)))
      return { success: true, ...uploaded }
    },
  } satisfies Partial<Handlers>
}
