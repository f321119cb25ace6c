import type { Guard } from '../../messaging/antiban/guard.js'
import { AccountChanges } from '../../messaging/inbound/account-changes.js'
import { Arrivals } from '../../messaging/inbound/arrivals.js'
import { BotAnswers } from '../../messaging/inbound/bot-answers.js'
import { ChangeApplier } from '../../messaging/inbound/changes.js'
import { HistoryChunks } from '../../messaging/inbound/history.js'
import { MessageNews } from '../../messaging/inbound/message-news.js'
import { NumberChange } from '../../messaging/inbound/number-change.js'
import { Recorder } from '../../messaging/inbound/recorder.js'
import { Turns } from '../../messaging/inbound/turns.js'
import type { SessionSource } from '../../whatsapp/session-source.js'
import type { Core } from '../core.js'
import type { Basics } from './basics.js'
import type { Delivery } from './wire-delivery.js'
import type { Outbound } from './wire-outbound.js'
import type { Records } from './wire-records.js'
export type Inbound = ReturnType<typeof wireInbound>

interface FromBelow {
  link: SessionSource
  guard: Guard
  records: Records
  delivery: Delivery
  outbound: Outbound
}

/** Builds a message's way in, from the journal through the archive to the bot, and the way of its answer. */
export function wireInbound(basics: Basics, core: Core, { link, guard, records, delivery, outbound }: FromBelow) {
  const { instanceId, owner, log, signal, settings } = basics
  const { store, vault, timings, media, usage, metrics } = core
  const { identities, topics, views, annotations, past, groups, calls, presences, merger, downloads } = records
  const { announcer, activity, outbox, endpoints } = delivery
  const { handoff, loopPauses, loopWatch, queue, outcomes, cloudFeed } = outbound
  const onUnknownGroup = (jid: string): void => void changes.lookUpGroup(jid)

  const applier = new ChangeApplier({
    instanceId,
    store,
    identities,
    groups,
    calls,
    presences,
    announcer,
    merger,
    onUnknownGroup,
  })
  const history = new HistoryChunks({ instanceId, signal, identities, past, announcer })
  const changes: AccountChanges = new AccountChanges({
    store,
    log,
    signal,
    link,
    applier,
    history,
    rejectsCalls: () => settings.current.rejectCalls,
  })
  const news = new MessageNews(views, announcer, (tx, reaction) => turns.customerReacted(tx, reaction))
  const numberChange = new NumberChange({ instanceId, store, guard, queue, activity })
  const turns: Turns = new Turns({
    owner,
    identities,
    usage,
    announcer,
    activity,
    outbox,
    endpoints,
    cloudFeed,
    handoff,
    loopPauses,
    loopWatch,
    numberChange,
    queue,
    settings: () => settings.current,
    onReceived: () => metrics.message('inbound'),
  })
  const recorder = new Recorder({
    instanceId,
    identities,
    topics,
    media,
    views,
    annotations,
    news,
    turns,
    onUnknownGroup,
  })
  const arrivals = new Arrivals({
    instanceId,
    store,
    vault,
    log,
    timings,
    signal,
    identities,
    downloads,
    recorder,
    changes,
  })
  const answers = new BotAnswers({ instanceId, identities, handoff, loopPauses, numberChange, queue, outcomes })
  return { applier, changes, news, arrivals, answers, numberChange }
}
