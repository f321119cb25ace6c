// A stand-in for Chatwoot 4, written from its controllers and finders. It is as unforgiving as they are: it reads only
// the header with dashes, drops no repeat, calls a webhook once with five seconds to answer, and says 422 to everything.
import { once } from 'node:events'
import { createServer } from 'node:http'
import { buffer } from 'node:stream/consumers'

const TYPES = ['incoming', 'outgoing', 'activity', 'template']
const ROLES = { 'admin-token': 'administrator', 'agent-token': 'agent' }
const AGENT = { id: 1, name: 'Agent', type: 'user' }

class Stop extends Error {
  constructor(
    readonly status,
    readonly body = {},
  ) {
    super('refused')
  }
}

function found(thing) {
  if (!thing) throw new Stop(404, { error: 'Resource could not be found' })
  return thing
}

async function fieldsOf(request) {
  const bytes = await buffer(request)
  const type = request.headers['content-type'] ?? ''
  if (!type.startsWith('multipart/')) return type.includes('json') ? JSON.parse(String(bytes)) : {}
  const form = await new Response(bytes, { headers: { 'content-type': type } }).formData()
  const read = async (file) => ({ name: file.name, type: file.type, bytes: Buffer.from(await file.arrayBuffer()) })
  const files = await Promise.all(form.getAll('attachments[]').map(read))
  return { ...Object.fromEntries(form), content_attributes: JSON.parse(String(form.get('content_attributes'))), files }
}

export class Chatwoot {
  url = ''
  inboxes = [{ id: 1, channel_type: 'Channel::WebWidget' }]
  contacts = []
  contactInboxes = []
  conversations = []
  messages = []
  files = []
  /** Each request is shown to this first. It may give `[status, words]`, `'down'`, or `'lose'` to act and not answer. */
  fault = (_name, _fields) => undefined
  /** Webhooks wait here while it is an array. */
  heldHooks = undefined
  #ids = 100
  #server = createServer((request, response) => void this.#serve(request, response))

  static async start(t) {
    const chatwoot = new Chatwoot()
    await once(chatwoot.#server.listen(0, '127.0.0.1'), 'listening')
    chatwoot.url = `http://127.0.0.1:${chatwoot.#server.address().port}`
    t.teardown(() => chatwoot.#server.close().closeAllConnections())
    return chatwoot
  }

  addContact({ name = '', phone_number = null }) {
    if (phone_number && !/^\+[1-9]\d{1,14}$/.test(phone_number)) throw new Stop(422, { message: 'e164' })
    this.#assertFree(phone_number)
    return this.#add(this.contacts, { name, phone_number })
  }

  addConversation(inbox_id, contact_id) {
    return this.#add(this.conversations, { inbox_id, contact_id, status: 'open', last_activity_at: Date.now() / 1000 })
  }

  messagesIn({ id }) {
    return this.messages.filter((each) => each.conversation_id === id && each.message_type !== 2)
  }

  /** What an agent does. Resolves once the webhook has been called. */
  async write(conversation, content, fields = {}) {
    const message = this.#addMessage(conversation, { content, ...fields })
    await this.#tell('message_created', message)
    return message
  }

  async setStatus(conversation, status) {
    conversation.status = status
    this.#addMessage(conversation, { content: `Marked ${status}`, message_type: 'activity' })
    await this.#hook(conversation, { event: 'conversation_status_changed', id: conversation.id, status })
  }

  retry(message) {
    return this.#tell('message_updated', Object.assign(message, { status: 'sent', content_attributes: {} }))
  }

  #add(list, fields) {
    list.push({ id: ++this.#ids, ...fields })
    return list.at(-1)
  }

  #assertFree(phone) {
    if (!phone || !this.contacts.some((each) => each.phone_number === phone)) return
    throw new Stop(422, { message: 'Phone number has already been taken' })
  }

  #addMessage(conversation, { message_type = 'outgoing', files = [], content_attributes = {}, ...fields }) {
    const attachments = files.map((file) => ({
      file_type: /^(image|audio|video)\//.exec(file.type)?.[1] ?? 'file',
      data_url: `${this.url}/rails/redirect/${this.files.push(file) - 1}/${encodeURIComponent(file.name)}`,
    }))
    conversation.last_activity_at = Date.now() / 1000
    if (message_type === 'incoming') conversation.status = 'open'
    return this.#add(this.messages, {
      conversation_id: conversation.id,
      content: fields.content,
      message_type: TYPES.indexOf(message_type),
      private: Boolean(fields.private),
      source_id: fields.source_id ?? null,
      status: 'sent',
      created_at: Math.floor(Date.now() / 1000),
      content_attributes,
      sender: message_type === 'outgoing' ? AGENT : undefined,
      attachments: attachments.length ? attachments : undefined,
    })
  }

  async #tell(event, message) {
    const conversation = this.conversations.find(({ id }) => id === message.conversation_id)
    const { status: _status, ...shown } = message
    const payload = {
      ...shown,
      event,
      message_type: TYPES[message.message_type],
      conversation: this.#show(conversation),
    }
    if ((await this.#hook(conversation, payload)) || event !== 'message_created') return
    Object.assign(message, { status: 'failed' }).content_attributes.external_error = 'the webhook failed'
  }

  async #hook({ inbox_id }, payload) {
    const url = this.inboxes.find(({ id }) => id === inbox_id).webhook_url
    const request = { method: 'POST', headers: { 'content-type': 'application/json' }, body: JSON.stringify(payload) }
    const call = () =>
      fetch(url, { ...request, signal: AbortSignal.timeout(5000) }).then(
        ({ ok }) => ok,
        () => false,
      )
    return this.heldHooks ? Boolean(this.heldHooks.push(call)) : call()
  }

  #show(conversation) {
    const sender = this.contacts.find(({ id }) => id === conversation.contact_id)
    const messages = this.messages.filter((each) => each.conversation_id === conversation.id).slice(-1)
    return { ...conversation, last_activity_at: Math.floor(conversation.last_activity_at), messages, meta: { sender } }
  }

  #routes(role, fields, query, [first, second]) {
    const byId = (list, id = first) => found(list.find((each) => each.id === id))
    const asAdmin = () => {
      if (role !== 'administrator') throw new Stop(401)
    }
    const attach = (contact_id) =>
      this.contactInboxes.push({ contact_id, inbox_id: fields.inbox_id, source_id: fields.source_id })
    const contactInbox = () =>
      this.contactInboxes.find((each) => each.inbox_id === fields.inbox_id && each.source_id === fields.source_id)
    return {
      'GET /inboxes': () => ({ payload: this.inboxes }),
      'POST /inboxes': () =>
        asAdmin() ?? this.#add(this.inboxes, { ...fields, ...fields.channel, channel_type: 'Channel::Api' }),
      'PATCH /inboxes/N': () => asAdmin() ?? Object.assign(byId(this.inboxes), fields.channel),
      'POST /contact_inboxes/filter': () => byId(this.contacts, found(contactInbox()).contact_id),
      'POST /contacts/filter': () => ({
        payload: this.contacts.filter((each) => each.phone_number === fields.payload[0].values[0]),
      }),
      'POST /contacts': () => {
        const contact = this.addContact(fields)
        attach(contact.id)
        return { payload: { contact } }
      },
      'PUT /contacts/N': () =>
        this.#assertFree(fields.phone_number) ?? { payload: Object.assign(byId(this.contacts), fields) },
      'POST /contacts/N/contact_inboxes': () => ({ id: attach(byId(this.contacts).id) }),
      'GET /contacts/N/conversations': () => ({
        payload: this.conversations
          .filter((each) => each.contact_id === first)
          .reverse()
          .map((each) => this.#show(each)),
      }),
      'POST /actions/contact_merge': () => {
        const [base, mergee] = [fields.base_contact_id, fields.mergee_contact_id].map((id) => byId(this.contacts, id))
        for (const each of [...this.conversations, ...this.contactInboxes])
          if (each.contact_id === mergee.id) each.contact_id = base.id
        this.contacts.splice(this.contacts.indexOf(mergee), 1)
        return base
      },
      'POST /conversations': () => this.#show(this.addConversation(fields.inbox_id, found(contactInbox()).contact_id)),
      'GET /conversations': () => {
        const all = this.conversations.filter((each) => each.inbox_id === Number(query.get('inbox_id')))
        const from = (Number(query.get('page')) - 1) * 25
        all.sort((a, b) => b.last_activity_at - a.last_activity_at)
        return { data: { payload: all.slice(from, from + 25).map((each) => this.#show(each)) } }
      },
      'GET /conversations/N': () => this.#show(byId(this.conversations)),
      'POST /conversations/N/toggle_status': () => void this.setStatus(byId(this.conversations), fields.status),
      'GET /conversations/N/messages': () => {
        const all = this.messages.filter(
          (each) => each.conversation_id === byId(this.conversations).id && !each.uncommitted,
        )
        return {
          payload: query.has('after')
            ? all.filter(({ id }) => id > Number(query.get('after'))).slice(0, 100)
            : all.slice(-20),
        }
      },
      'POST /conversations/N/messages': () => {
        const message = this.#addMessage(byId(this.conversations), fields)
        void this.#tell('message_created', message)
        return message
      },
      'PATCH /conversations/N/messages/N': () => {
        const message = byId(this.messages, second)
        if (message.status === 'read' && fields.status === 'delivered') return message
        message.status = fields.status
        message.content_attributes.external_error = fields.status === 'failed' ? fields.external_error : undefined
        void this.#tell('message_updated', message)
        return message
      },
    }
  }

  #serveFile(path, response) {
    const [, , way, at] = path.split('/')
    const file = this.files[Number(at)]
    if (way === 'redirect') return response.writeHead(302, { location: path.replace('redirect', 'disk') }).end()
    if (file.missing-- > 0) return response.writeHead(404).end()
    response.writeHead(200, { 'content-type': file.type }).end(file.bytes)
  }

  async #serve(request, response) {
    const { pathname, searchParams } = new URL(request.url, this.url)
    if (pathname.startsWith('/rails/')) return this.#serveFile(pathname, response)
    const path = pathname.replace('/api/v1/accounts/1/', '/')
    const name = `${request.method} ${path.replace(/\/\d+/g, '/N')}`
    const answer = (status, body) =>
      response.writeHead(status, { 'content-type': 'application/json' }).end(JSON.stringify(body ?? {}))
    try {
      const fields = await fieldsOf(request)
      const fault = await this.fault(name, fields)
      if (fault === 'down') return response.destroy()
      if (Array.isArray(fault)) throw new Stop(fault[0], { error: fault[1] })
      if (!pathname.startsWith('/api/v1/')) throw new Stop(404)
      const role = ROLES[request.headers['api-access-token']]
      if (!role) throw new Stop(401, { error: 'Invalid Access Token' })
      if (path === '/api/v1/profile') return answer(200, { accounts: [{ id: 1, role }] })
      const body = found(this.#routes(role, fields, searchParams, (path.match(/\d+/g) ?? []).map(Number))[name])()
      return fault === 'lose' ? response.destroy() : answer(200, body)
    } catch (error) {
      return answer(error.status ?? 500, error.body)
    }
  }
}
