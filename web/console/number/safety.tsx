import { type Schemas, take } from '../../shared/api'
import { dateTime } from '../../shared/format'
import { Notice } from '../../shared/notice'
import { Action, Destructive } from '../parts/action'
import { Gauge } from '../parts/figures'
import { Await, Panel } from '../parts/layout'
import { about, useQuery } from '../state/use-live'
import { OptOuts } from './opt-outs'
import { useNumber } from './use-number'

function Risk({
  status: { health, timelock, enabled },
  reload,
}: {
  status: Schemas['AntibanStatus']
  reload(): Promise<void>
}) {
  const { api, params, refresh } = useNumber()
  const set = (verb: 'pause' | 'resume') => () =>
    take(api.POST(`/api/instances/{instanceId}/antiban-v2/${verb}`, { params }))
      .then(reload)
      .then(refresh)
  const action = health.isPaused ? (
    <Action label="Resume sending" look="small primary" run={set('resume')} />
  ) : (
    <Destructive
      label="Pause sending"
      look="small"
      question="Pause sending?"
      effect="Outgoing messages are held until you resume. Messages still come in."
      run={set('pause')}
    />
  )
  return (
    <Panel title="Ban risk" about="An estimate. Nothing here guarantees that a number is safe." actions={action}>
      {health.isPaused && (
        <Notice tone="warn" title={health.pausedBy === 'risk' ? 'Paused because of the risk' : 'Sending is paused'}>
          Outgoing messages are held until sending resumes.
        </Notice>
      )}
      {timelock.isActive && (
        <Notice tone="bad" title="WhatsApp restricts new chats">
          Write only to people who wrote first{timelock.expiresAt && ` until ${dateTime(timelock.expiresAt)}`}.
        </Notice>
      )}
      <Gauge label="Risk score" value={health.score} limit={100} />
      <p>{health.recommendation}</p>
      {health.reasons.map((reason) => (
        <small key={reason}>{reason}</small>
      ))}
      {!enabled && <small>The adaptive rules are off. Turn them on under Settings.</small>}
    </Panel>
  )
}

function Warmup({ warmup, enabled }: { warmup: Schemas['Warmup']; enabled: boolean }) {
  const over = enabled
    ? warmup.complete && 'The warm-up is complete.'
    : 'The warm-up is off. Turn it on under Settings.'
  return (
    <Panel title="Warm-up" about="A newly linked number sends a little more each day.">
      {over ? (
        <p class="muted">{over}</p>
      ) : (
        <>
          <Gauge label="Day" value={warmup.day} limit={warmup.totalDays} goal />
          <p class="muted">It limits cold messages: those to people who have not written in the last 24 hours.</p>
        </>
      )}
    </Panel>
  )
}

const WINDOWS = [
  ['perMinute', 'this minute'],
  ['perHour', 'this hour'],
  ['perDay', 'in 24 hours'],
] as const

/** One gauge for a limit that all messages share, and otherwise one for each allowance. */
function AllowanceGauges({ allowances: { answers, others } }: { allowances: Schemas['Allowances'] }) {
  const gauges = [
    ...WINDOWS.filter(([window]) => !others[window].shared).map(([window, when]) => ({
      label: `Answers ${when}`,
      ...answers[window],
    })),
    ...WINDOWS.map(([window, when]) => ({
      label: `${others[window].shared ? 'Messages' : 'Other messages'} ${when}`,
      ...others[window],
    })),
  ]
  return (
    <>
      {gauges.map(
        ({ label, used, limit }) => limit !== null && <Gauge key={label} label={label} value={used} limit={limit} />,
      )}
    </>
  )
}

export function Safety() {
  const { api, instance, params } = useNumber()
  const loaded = useQuery(
    () =>
      Promise.all([
        take(api.GET('/api/instances/{instanceId}/antiban-v2', { params })),
        take(api.GET('/api/instances/{instanceId}/anti-ban', { params })),
      ]),
    [instance.paused],
    { on: about(instance.id, 'message.sent', 'risk.'), gapMs: 2000, everyMs: 15_000 },
  )
  return (
    <>
      <Await loaded={loaded}>
        {([{ antibanV2: status }, { settings, health }]) => {
          const { rateLimiter: rate, enabled, warmup } = status
          const warming = enabled && status.config.modules.warmup.enabled
          const allowance = (warming && !warmup.complete && warmup.todayLimit) || Number.POSITIVE_INFINITY
          // A cap that the warm-up keeps out of reach is not the limit in force.
          const caps = [
            {
              label: 'Cold chats this hour',
              value: health.stats.coldChatsThisHour,
              limit: settings.uniqueChatsPerHour,
            },
            {
              label: 'Cold chats in 24 hours',
              value: health.stats.coldChatsThisDay,
              limit: settings.uniqueChatsPerDay,
            },
          ].filter(({ value, limit }) => limit - value <= allowance - warmup.todaySent)
          return (
            <>
              <div class="columns even">
                <Risk status={status} reload={loaded.reload} />
                <Warmup warmup={warmup} enabled={warming} />
              </div>
              <Panel title="Limits" about="Those in force now. Change the presets under Settings.">
                {enabled && rate.allowances.answerFactor === 1 && (
                  <Notice tone="warn" title="Answers share one allowance with all other messages">
                    Customers who write together can wait for minutes. Raise the answer factor to 4 under Settings.
                  </Notice>
                )}
                <div class="gauges">
                  <AllowanceGauges allowances={rate.allowances} />
                  {Number.isFinite(allowance) && (
                    <Gauge label="Cold messages today" value={warmup.todaySent} limit={allowance} />
                  )}
                  {caps.map((cap) => (
                    <Gauge key={cap.label} {...cap} />
                  ))}
                </div>
              </Panel>
            </>
          )
        }}
      </Await>
      <OptOuts />
    </>
  )
}
