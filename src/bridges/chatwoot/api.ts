import { FormData } from 'undici'
import { MINUTE, SECOND } from '../../platform/base/time.js'
import { limited } from '../../platform/base/time-limit.js'
import type { ApiCall, HttpClient } from '../../platform/net/http-client.js'

export interface ChatwootSettings {
  url: string
  accountId: number
  token: string
  inboxId: number
  /** Part of the URL that Chatwoot calls, since not every version signs its calls. */
  hookSecret: string
}

export const MESSAGE_TYPES = { incoming: 0, outgoing: 1, activity: 2, template: 3 } as const

export interface Message {
  id: number
  content?: string | null
  message_type: number
  private: boolean
  source_id?: string | null
  /** In seconds. */
  created_at: number
  content_attributes?: { in_reply_to?: number | null; deleted?: boolean }
  sender?: { name?: string; type?: string }
  attachments?: { file_type: string; data_url?: string }[]
}

export interface Contact {
  id: number
  name?: string | null
  phone_number?: string | null
}

export interface Conversation {
  id: number
  inbox_id: number
  status: string
  last_activity_at: number
  /** Only the latest. */
  messages: Message[]
  meta: { sender: Contact }
}

const MESSAGES_A_PAGE = 100

/** Chatwoot has answered, and not with a success. */
export class Declined extends Error {
  constructor(
    readonly status: number,
    /** They may quote a message or a contact, so they stay out of the logs. */
    readonly words: string,
  ) {
    super(`Chatwoot answered ${status}${status === 401 ? ': the token is wrong, or lacks a right' : ''}`)
  }
}

export function unlessMissing(error: unknown): undefined {
  if (error instanceof Declined && error.status === 404) return undefined
  throw error
}

/** One inbox of one account. */
export class ChatwootApi {
  constructor(
    private readonly http: HttpClient,
    readonly settings: ChatwootSettings,
    private readonly signal?: AbortSignal,
  ) {}

  /** `path` is below the account, unless it begins with `/api/`. */
  async call<T>(method: ApiCall['method'], path: string, content?: object): Promise<T> {
    const { url, accountId, token } = this.settings
    const isForm = content instanceof FormData
    const call = {
      method,
      url: url + (path.startsWith('/api/') ? path : `/api/v1/accounts/${accountId}${path}`),
      // With dashes, because nginx drops a header that has underscores.
      headers: { 'api-access-token': token, ...(content && !isForm && { 'content-type': 'application/json' }) },
      body: isForm ? content : content && JSON.stringify(content),
    }
    const { status, text } = await limited(isForm ? 5 * MINUTE : 30 * SECOND, this.signal, (signal) =>
      this.http.callApi({ ...call, signal }),
    )
    if (status >= 300) throw new Declined(status, text.slice(0, 300))
    try {
      return JSON.parse(text || '{}') as T
    } catch {
      throw new Error('the answer is not JSON')
    }
  }

  /** Oldest first. */
  async messagesAfter(conversationId: number, afterId: number): Promise<Message[]> {
    const found: Message[] = []
    for (let after = afterId; ; ) {
      const path = `/conversations/${conversationId}/messages?after=${after}`
      const { payload } = await this.call<{ payload: Message[] }>('GET', path)
      found.push(...payload)
      if (payload.length < MESSAGES_A_PAGE) return found
      after = Math.max(...payload.map(({ id }) => id))
    }
  }

  /** The one with the latest activity first. Pages count from 1, and the one after the last is empty. */
  async conversations(page: number): Promise<Conversation[]> {
    const path = `/conversations?inbox_id=${this.settings.inboxId}&status=all&page=${page}`
    return (await this.call<{ data: { payload: Conversation[] } }>('GET', path)).data.payload
  }

  async setStatus(conversationId: number, messageId: number, status: string, error?: string): Promise<void> {
    const path = `/conversations/${conversationId}/messages/${messageId}`
    await this.call('PATCH', path, { status, external_error: error }).catch((failure: unknown) => {
      // A tick that Chatwoot will never take must not hold up the messages behind it.
      if (!(failure instanceof Declined) || ![403, 404, 422].includes(failure.status)) throw failure
    })
  }
}
