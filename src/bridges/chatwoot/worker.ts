import type { Endpoint, Owed } from '../../delivery/webhooks/endpoints.js'
import type { HttpClient } from '../../platform/net/http-client.js'
import { ChatwootApi, type ChatwootSettings } from './api.js'
import type { Conversations } from './conversations.js'
import { ENDPOINT, type Job } from './jobs.js'
import type { Posts } from './posts.js'
import type { Replies } from './replies.js'

interface WorkerNeeds {
  http: HttpClient
  settings: () => ChatwootSettings | null
  posts: Posts
  replies: Replies
  conversations: Conversations
}

/** Does the bridge's jobs as the outbox hands them over. Each can be done twice without harm. */
export class Worker {
  constructor(private readonly needs: WorkerNeeds) {}

  endpoint(name: string): Endpoint | undefined {
    const settings = this.needs.settings()
    if (name !== ENDPOINT || !settings) return undefined
    const deliver = (owed: Owed, signal?: AbortSignal): Promise<void> =>
      this.#run(new ChatwootApi(this.needs.http, settings, signal), owed)
    return { url: settings.url, secrets: { current: '' }, timeoutMs: 0, deliver }
  }

  async #run(api: ChatwootApi, { payload, chat = '', failing_since }: Owed): Promise<void> {
    const { posts, replies, conversations } = this.needs
    const job = JSON.parse(payload) as Job
    switch (job.do) {
      case 'post':
        return posts.post(api, chat, job)
      case 'tick':
        return posts.tick(api, chat, job.messageId)
      case 'read':
        return replies.read(api, job, failing_since ?? Date.now())
      case 'identify':
        return conversations.identify(api, chat)
    }
  }
}
