import { count } from '../../shared/format'
import type { Tone } from '../../shared/notice'

interface Stat {
  label: string
  /** Undefined while it loads. */
  value: number | undefined
  note?: string
  /** Colours a value above zero. */
  tone?: Tone
}

export const Stats = ({ stats }: { stats: (Stat | false)[] }) => (
  <dl class="card stats">
    {stats
      .filter((stat) => stat !== false)
      .map(({ label, value, note, tone }) => (
        <div key={label}>
          <dt>{label}</dt>
          <dd>
            <span class={value ? tone : undefined}>{value === undefined ? '–' : count(value)}</span>
            {note && <small>{note}</small>}
          </dd>
        </div>
      ))}
  </dl>
)

/** Turns amber and red as the limit nears, unless reaching it is the `goal`. */
export function Gauge({ label, value, limit, goal }: { label: string; value: number; limit: number; goal?: boolean }) {
  const share = limit ? Math.min(value / limit, 1) : 1
  const strain = share >= 1 ? 'bad' : share >= 0.8 ? 'warn' : 'good'
  return (
    <div class={`gauge ${goal ? 'good' : strain}`}>
      <span>{label}</span>
      <span class="muted">
        <b>{count(value)}</b> / {count(limit)}
      </span>
      <progress aria-label={label} value={share} max={1} />
    </div>
  )
}
