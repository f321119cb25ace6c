import { randomBytes } from 'node:crypto'
import { Mutex } from 'async-mutex'
import { badRequest, messageOf, Refusal } from '../../platform/base/errors.js'
import type { Store } from '../../platform/db/store.js'
import type { HttpClient } from '../../platform/net/http-client.js'
import { ChatwootApi, type ChatwootSettings, Declined } from './api.js'
import type { Links } from './links.js'

export interface Wanted {
  url: string
  accountId: number
  /** May be left out while the address stays the same. */
  token?: string
  inboxId?: number
}

interface Inbox {
  id: number
  channel_type: string
  webhook_url?: string
}

interface SetupNeeds {
  store: Store
  http: HttpClient
  links: Links
  name: () => string
  settings: () => ChatwootSettings | null
  save(settings: ChatwootSettings | null): Promise<void>
}

const refused = (problem: string, hint?: string): Refusal => badRequest('chatwoot_refused', problem, hint)

function explained(error: unknown): Refusal {
  if (error instanceof Refusal) return error
  if (error instanceof Declined && error.status === 401) {
    return refused('Chatwoot does not accept the token', "Use the access token from a user's profile, not a bot's.")
  }
  const hint = "Give the address of Chatwoot's sign-in page without any path, and with https if it redirects there."
  return badRequest('chatwoot_unreachable', `url does not answer as Chatwoot does: ${messageOf(error)}`, hint)
}

/** Connects an instance to an inbox, and checks all of it first. */
export class Setup {
  readonly #changes = new Mutex()

  constructor(private readonly needs: SetupNeeds) {}

  /** Gives a warning when the inbox's webhook could not be set. */
  connect(wanted: Wanted, hookUrlOf: (secret: string) => string): Promise<string | undefined> {
    return this.#changes.runExclusive(async () => {
      const { store, http, links, save } = this.needs
      // People copy the address of the page that they are on.
      const url = wanted.url.trim().replace(/\/(?:app(?:\/.*)?|api\/v1.*)?$/, '')
      await http.check(url, 'url')
      const before = this.needs.settings()
      const token = wanted.token?.trim() || (before?.url === url && before.token)
      if (!token) throw badRequest('invalid_request', 'token is required')
      const kept = before?.url === url && before.accountId === wanted.accountId ? before.inboxId : undefined
      const hookSecret = before?.hookSecret ?? randomBytes(24).toString('hex')
      const asked = { url, accountId: wanted.accountId, token, hookSecret, inboxId: wanted.inboxId ?? kept ?? 0 }
      const fail = (error: unknown): Promise<never> => Promise.reject(explained(error))
      const { inboxId, warning } = await this.#inbox(asked, hookUrlOf(hookSecret), wanted).catch(fail)
      const settings = { ...asked, inboxId }
      if (inboxId !== kept) {
        const latest = await new ChatwootApi(http, settings).conversations(1).catch(fail)
        const floor_id = Math.max(0, ...latest.flatMap(({ messages }) => messages.map(({ id }) => id)))
        if (before) await save(null)
        await store.write((tx) => links.reset(tx, { floor_id, caught_up_to: latest[0]?.last_activity_at ?? 0 }))
      }
      await save(settings)
      return warning
    })
  }

  disconnect(): Promise<void> {
    return this.#changes.runExclusive(async () => {
      await this.needs.save(null)
      await this.needs.store.write((tx) => this.needs.links.reset(tx))
    })
  }

  async #inbox(
    asked: ChatwootSettings,
    webhook_url: string,
    wanted: Wanted,
  ): Promise<{ inboxId: number; warning?: string }> {
    const api = new ChatwootApi(this.needs.http, asked)
    const { accounts } = await api.call<{ accounts: { id: number; role: string }[] }>('GET', '/api/v1/profile')
    const role = accounts.find(({ id }) => id === asked.accountId)?.role
    if (!role) {
      const theirs = accounts.map(({ id }) => id).join(', ') || 'none'
      throw refused(`accountId ${asked.accountId} is not an account of this token's user`, `Their accounts: ${theirs}.`)
    }
    const { payload } = await api.call<{ payload: Inbox[] }>('GET', '/inboxes')
    const inbox = payload.find(({ id }) => id === asked.inboxId)
    if (!inbox) {
      if (wanted.inboxId) throw refused(`inboxId ${wanted.inboxId} is not an inbox that this token's user can see`)
      if (role !== 'administrator') throw refused('Only an administrator can make an inbox', 'Give inboxId instead.')
      const fields = {
        name: this.needs.name(),
        lock_to_single_conversation: true,
        channel: { type: 'api', webhook_url },
      }
      return { inboxId: (await api.call<Inbox>('POST', '/inboxes', fields)).id }
    }
    if (inbox.channel_type !== 'Channel::Api') throw refused(`Inbox ${inbox.id} is not of the type API`)
    if (inbox.webhook_url === webhook_url) return { inboxId: inbox.id }
    if (role !== 'administrator') {
      return { inboxId: inbox.id, warning: "Have an administrator enter webhookUrl in the inbox's settings." }
    }
    await api.call('PATCH', `/inboxes/${inbox.id}`, { channel: { webhook_url } })
    return { inboxId: inbox.id }
  }
}
