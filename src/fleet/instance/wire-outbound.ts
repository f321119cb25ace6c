import { CloudFeed } from '../../delivery/cloud-api/feed.js'
import { Allowances } from '../../messaging/actions/allowance.js'
import { Numbers } from '../../messaging/actions/numbers.js'
import type { Guard } from '../../messaging/antiban/guard.js'
import { Handoff } from '../../messaging/behavior/handoff.js'
import { LoopPauses } from '../../messaging/behavior/loop-pauses.js'
import { LoopWatch } from '../../messaging/behavior/loop-watch.js'
import { Etiquette } from '../../messaging/behavior/manners.js'
import { Presence } from '../../messaging/behavior/presence.js'
import type { Behavior } from '../../messaging/behavior/settings.js'
import { Backlog } from '../../messaging/outbound/backlog.js'
import { Clearance } from '../../messaging/outbound/clearance.js'
import { Dispatcher } from '../../messaging/outbound/dispatcher.js'
import { FollowUps } from '../../messaging/outbound/follow-up.js'
import { Outcomes } from '../../messaging/outbound/outcomes.js'
import { SendQueue } from '../../messaging/outbound/queue.js'
import { QueueView } from '../../messaging/outbound/queue-view.js'
import { RecentSends } from '../../messaging/outbound/recent-sends.js'
import { Renderer } from '../../messaging/outbound/render.js'
import { Sender } from '../../messaging/outbound/sender.js'
import { Transmitter } from '../../messaging/outbound/transmitter.js'
import { Tries } from '../../messaging/outbound/tries.js'
import type { SessionSource } from '../../whatsapp/session-source.js'
import type { Core } from '../core.js'
import type { Basics } from './basics.js'
import type { Delivery } from './wire-delivery.js'
import type { Records } from './wire-records.js'
export type Outbound = ReturnType<typeof wireOutbound>

interface FromBelow {
  link: SessionSource
  guard: Guard
  records: Records
  delivery: Delivery
}

/** Builds a message's way out, from the queue through the gate to the wire, and the handoff that can stop it. */
export function wireOutbound(basics: Basics, core: Core, { link, guard, records, delivery }: FromBelow) {
  const { instanceId, tenantId, owner, log, signal, settings } = basics
  const { store, timings, media, usage, tenants, metrics, subscriptions } = core
  const { identities, topics, views, annotations, lookUps } = records
  const { announcer, activity, outbox } = delivery
  const behavior = (): Behavior => settings.current.behavior
  const wake = (): void => dispatcher.wake()
  const maxAnswerAgeMs = (): number => settings.current.maxAnswerAgeMs
  const backlog = new Backlog()
  const recent = new RecentSends(store, backlog)
  const cloudFeed = new CloudFeed(owner, subscriptions, outbox, identities)

  const outcomes: Outcomes = new Outcomes({
    owner,
    identities,
    usage,
    views,
    annotations,
    announcer,
    cloudFeed,
    activity,
    recent,
    inHandoff: (tx, chat) => handoff.isActive(tx.db, chat),
    count: (outcome) => metrics.message(outcome),
    onLeft: (seq) => {
      backlog.remove(seq, Date.now())
      wake()
    },
  })
  const queue = new SendQueue({
    instanceId,
    store,
    identities,
    topics,
    outcomes,
    backlog,
    recent,
    behavior,
    onWork: wake,
  })
  const handoff = new Handoff({
    instanceId,
    store,
    log,
    identities,
    announcer,
    activity,
    outbox,
    queue,
    settings: () => settings.current.handoff,
  })
  const loopPauses = new LoopPauses({ instanceId, store, log, identities, announcer, activity, outbox, queue })
  const loopWatch = new LoopWatch(instanceId, loopPauses, () => settings.current.handoff.loopPauseMinutes)
  const presence = new Presence(link, guard, behavior)
  const etiquette = new Etiquette({ signal, link, guard, presence, behavior })
  const allowances = new Allowances(instanceId, store)
  const numbers = new Numbers({ instanceId, store, link, guard, identities, lookUps, allowances })
  const renderer = new Renderer({
    owner,
    store,
    link,
    identities,
    media,
    spellingOf: (phone) => numbers.spellingOf(phone),
    interactiveMode: () => settings.current.interactiveMode,
  })
  const clearance = new Clearance({
    owner,
    store,
    signal,
    link,
    guard,
    identities,
    usage,
    etiquette,
    renderer,
    lookUps,
    loopWatch,
    recent,
    onOwnSend: (tx, chat, request) => handoff.clientWrote(tx, chat, request),
  })
  const transmitter = new Transmitter({
    instanceId,
    store,
    log,
    timings,
    signal,
    link,
    guard,
    outcomes,
    presence,
    onRetry: (seq, at) => backlog.postpone(seq, at, undefined, Date.now()),
  })
  const tries = new Tries({
    owner,
    store,
    identities,
    usage,
    backlog,
    recent,
    outcomes,
    clearance,
    transmitter,
    maxAnswerAgeMs,
  })
  const dispatcher: Dispatcher = new Dispatcher({
    store,
    log,
    timings,
    signal,
    link,
    guard,
    backlog,
    outcomes,
    tries,
    maxAnswerAgeMs,
    suspended: () => Boolean(tenants.get(tenantId)?.suspended),
  })
  const sender = new Sender({
    owner,
    store,
    timings,
    signal,
    link,
    identities,
    usage,
    activity,
    queue,
    etiquette,
    renderer,
    clearance,
    transmitter,
    dispatcher,
    refusalStatus: () => settings.current.refusalStatus,
  })
  const queueView = new QueueView({ instanceId, store, guard, backlog, dispatcher })
  const followUps = new FollowUps(instanceId, store, identities, renderer)
  return {
    outcomes,
    queue,
    queueView,
    handoff,
    loopPauses,
    loopWatch,
    presence,
    dispatcher,
    sender,
    followUps,
    cloudFeed,
  }
}
