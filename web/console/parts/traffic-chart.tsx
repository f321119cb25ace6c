import { count } from '../../shared/format'

export interface Traffic {
  /** YYYY-MM-DD */
  day: string
  sent: number
  received: number
}

const dayName = (day: string): string =>
  new Date(day).toLocaleDateString([], { month: 'short', day: 'numeric', timeZone: 'UTC' })

/** A round top for the scale, whose half is a whole number too. */
function ceiling(most: number): number {
  const unit = 10 ** Math.floor(Math.log10(most)) * (most < 10 ? 2 : 1)
  return Math.ceil(most / unit) * unit
}

/** Bars for each of `days`. Rows of the same day are added up. */
export function TrafficChart({ days, rows }: { days: string[]; rows: Traffic[] }) {
  const totals = days.map((day) => {
    const own = rows.filter((row) => row.day === day)
    const sum = (field: 'sent' | 'received'): number => own.reduce((total, row) => total + row[field], 0)
    return { day, sent: sum('sent'), received: sum('received') }
  })
  const top = ceiling(Math.max(4, ...totals.flatMap(({ sent, received }) => [sent, received])))
  const step = Math.ceil(days.length / 5)
  return (
    <figure class="chart">
      <div class="chart-scale" aria-hidden="true">
        {[top, top / 2, 0].map((mark) => (
          <span key={mark}>{count(mark)}</span>
        ))}
      </div>
      <div class="chart-plot">
        {totals.every(({ sent, received }) => !sent && !received) && <p>No messages on these days.</p>}
        {totals.map(({ day, sent, received }, at) => {
          const said = `${dayName(day)}: ${count(received)} received, ${count(sent)} sent`
          return (
            <div key={day} role="img" aria-label={said} title={said}>
              <i class="received" style={{ height: `${(received / top) * 100}%` }} />
              <i class="sent" style={{ height: `${(sent / top) * 100}%` }} />
              {(days.length - 1 - at) % step === 0 && <span>{dayName(day)}</span>}
            </div>
          )
        })}
      </div>
      <figcaption>
        <i class="received" /> Received <i class="sent" /> Sent
      </figcaption>
    </figure>
  )
}
