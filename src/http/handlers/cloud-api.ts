import { createHash } from 'node:crypto'
import { storedId, userIdOf } from '../../delivery/cloud-api/ids.js'
import type { Instance } from '../../fleet/instance/instance.js'
import { phoneOf } from '../../platform/base/address.js'
import { badRequest, notFound, Refusal, required } from '../../platform/base/errors.js'
import { MINUTE } from '../../platform/base/time.js'
import { messagesById } from '../../records/archive/rows.js'
import type { StoredFile } from '../../records/media/stored-files.js'
import { type Caller, maySee } from '../../records/tenants/caller.js'
import { numberFor } from '../access/hook.js'
import type { Context, Handlers } from '../binding.js'
import { readCloudMessage } from '../cloud/messages.js'
import { checkedComponents } from '../cloud/templates.js'
import { idOf } from '../send-answers.js'
import { sendingFor } from '../send-call.js'
import type { Services } from '../services.js'
import { withUploadForm } from '../upload-form.js'

const messaging_product = 'whatsapp' as const
const URL_LASTS_MS = 5 * MINUTE

const numberView = ({ link, name }: Instance) => ({
  id: link.phone ?? '',
  display_phone_number: `+${link.phone}`,
  verified_name: name,
  status: link.session ? 'CONNECTED' : 'DISCONNECTED',
  quality_rating: 'UNKNOWN',
})

async function markRead({ instance, body }: Context<'cloudSend'>): Promise<void> {
  const { store, actions, outbound } = instance
  const id = storedId(required(body.message_id, 'message_id'))
  const row = (await messagesById(store.db, instance.id, id)).find(({ direction }) => direction === 'inbound')
  if (!row) throw notFound('Message')
  const { chat } = row
  // Bots mark whatever they are sent as read, but a reaction has no receipt.
  if (row.target_id === null) {
    await actions.readMarks.markRead(chat, [id], { keepUnread: await outbound.handoff.isActive(store.db, chat) })
  }
  if (!body.typing_indicator) return
  // A number that must not be seen typing should still be able to answer.
  await actions.presence.show({ type: 'composing', chat }).catch((error: unknown) => {
    if (!(error instanceof Refusal)) throw error
  })
}

export function cloudApiHandlers(services: Services) {
  const { media, store } = services

  async function fileFor(caller: Caller, mediaId: string): Promise<StoredFile> {
    const file = await media.find(mediaId)
    if (file && maySee(caller, { id: file.instanceId ?? '', tenantId: file.tenantId })) return file
    throw notFound('Media')
  }

  return {
    async cloudSend(context) {
      const { instance, caller, body } = context
      if (body.status) return markRead(context).then(() => ({ success: true }))
      const urlOf = async (id: string): Promise<string> => media.urlOf({ blob_name: (await fileFor(caller, id)).name })
      const order = await readCloudMessage(body, instance.records.templates, urlOf)
      const { sender } = instance.outbound
      const outcome = await sendingFor(services, { ...context, params: {}, headers: {} }, (send) =>
        send(() => ({ sender, order })),
      )
      // Where a header has gone ahead, the id is that of the message with the buttons.
      const id = ('textMessageId' in outcome && outcome.textMessageId) || (idOf(outcome) ?? '')
      const input = String(body.to || body.recipient)
      const contact = { input, wa_id: phoneOf(outcome.chatJid) ?? undefined, user_id: userIdOf(outcome.chatJid) }
      return { messaging_product, contacts: [contact], messages: [{ id }] }
    },

    async cloudUpload({ instance, request }) {
      if (!request.isMultipart())
        throw badRequest('invalid_request', 'The body must be multipart/form-data, with a file')
      const { id } = await withUploadForm(request, ({ file, fields, leastBytes }) => {
        const label = () => ({
          ...instance.owner,
          fileName: fields.fileName,
          mimeType: fields.type?.includes('/') ? fields.type : fields.mimeType,
        })
        return media.keep(file, label, leastBytes)
      })
      return { id }
    },

    async cloudGetObject({ caller, params: { objectId } }) {
      if (/^\d+$/.test(objectId)) return numberView(await numberFor(services, caller, objectId))
      const file = await fileFor(caller, objectId)
      const body = await file.read()
      if (!body) throw notFound('Media')
      const hash = createHash('sha256')
      for await (const chunk of body) hash.update(chunk)
      const url = media.ownUrlOf(file, URL_LASTS_MS)
      return {
        messaging_product,
        id: file.id,
        url,
        mime_type: file.mimeType,
        sha256: hash.digest('hex'),
        file_size: file.size,
      }
    },

    async cloudDeleteMedia({ caller, params }) {
      const { id } = await fileFor(caller, params.objectId)
      await store.write((tx) => media.forget(tx, { mediaIds: [id] }))
      return { success: true }
    },

    cloudListNumbers: ({ instance }) => ({ data: [numberView(instance)] }),

    async cloudListTemplates({ instance, query }) {
      const data = (await instance.records.templates.list(query)).map((each) => ({ ...each, status: 'APPROVED' }))
      return { data, paging: { cursors: { before: '', after: '' } } }
    },

    async cloudCreateTemplate({ instance, body }) {
      const category = body.category?.toUpperCase() ?? 'UTILITY'
      const id = await instance.records.templates.create({
        ...body,
        category,
        components: checkedComponents(body.components),
      })
      return { id, status: 'APPROVED', category }
    },

    async cloudDeleteTemplate({ instance, query }) {
      await instance.records.templates.remove(query.name, query.hsm_id)
      return { success: true }
    },
  } satisfies Partial<Handlers>
}
