import type { ChatwootSettings } from '../../bridges/chatwoot/api.js'
import { CatchUp } from '../../bridges/chatwoot/catch-up.js'
import { Conversations } from '../../bridges/chatwoot/conversations.js'
import { Jobs } from '../../bridges/chatwoot/jobs.js'
import { Links } from '../../bridges/chatwoot/links.js'
import { Posts } from '../../bridges/chatwoot/posts.js'
import { Replies } from '../../bridges/chatwoot/replies.js'
import { Setup } from '../../bridges/chatwoot/setup.js'
import { Worker } from '../../bridges/chatwoot/worker.js'
import type { Core } from '../core.js'
import type { Basics } from './basics.js'
import type { Delivery } from './wire-delivery.js'
import type { Outbound } from './wire-outbound.js'
import type { Records } from './wire-records.js'

export type Chatwoot = ReturnType<typeof wireChatwoot>

interface FromBelow {
  records: Records
  delivery: Delivery
  outbound: Outbound
}

/** Builds the bridge that keeps a Chatwoot inbox in step with one instance. It is idle until it is set up. */
export function wireChatwoot(basics: Basics, core: Core, { records, delivery, outbound }: FromBelow) {
  const { instanceId, log, signal } = basics
  const { store, http, media, timings } = core
  const { identities, views } = records
  const { outbox, activity } = delivery
  const { queue, handoff } = outbound
  const settings = (): ChatwootSettings | null => basics.settings.current.chatwoot
  const links = new Links(instanceId)
  const jobs = new Jobs({ instanceId, store, identities, outbox, links, settings })
  const conversations = new Conversations({ store, identities, links, jobs })
  const posts = new Posts({ instanceId, store, identities, views, media, http, links, conversations })
  const replies = new Replies({ store, http, timings, identities, queue, handoff, links })
  const catchUp = new CatchUp({ store, log, timings, signal, http, activity, links, jobs, settings })
  const setup = new Setup({
    store,
    http,
    links,
    settings,
    name: () => basics.settings.name,
    async save(chatwoot) {
      await basics.settings.update((before) => ({ ...before, chatwoot }))
      await jobs.hurry()
      catchUp.wake()
    },
  })
  return { jobs, catchUp, setup, worker: new Worker({ http, settings, posts, replies, conversations }) }
}
