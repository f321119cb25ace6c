import { Icon } from '../../shared/icon'

export const thisMonth = (): string => new Date().toISOString().slice(0, 7)

export const isMonth = (text: string): boolean => /^2\d{3}-(?:0[1-9]|1[0-2])$/.test(text)

function shifted(month: string, by: number): string {
  const first = new Date(`${month}-01`)
  first.setUTCMonth(first.getUTCMonth() + by)
  return first.toISOString().slice(0, 7)
}

export function daysOf(month: string): string[] {
  const length = new Date(Date.parse(`${shifted(month, 1)}-01`) - 1).getUTCDate()
  return Array.from({ length }, (_, at) => `${month}-${String(at + 1).padStart(2, '0')}`)
}

/** A browser without a month control shows a text field, hence the placeholder. */
export const MonthPicker = ({ month, onChange }: { month: string; onChange(month: string): void }) => (
  <div class="month-picker">
    <button
      type="button"
      class="button square"
      aria-label="Previous month"
      onClick={() => onChange(shifted(month, -1))}
    >
      <Icon name="back" />
    </button>
    <input
      type="month"
      aria-label="Month"
      placeholder="YYYY-MM"
      max={thisMonth()}
      ref={(input) => {
        // A refresh of the figures must not undo what is half typed.
        if (input && input.dataset.month !== month) input.dataset.month = input.value = month
      }}
      onInput={({ currentTarget: { value } }) => isMonth(value) && onChange(value)}
    />
    <button
      type="button"
      class="button square"
      aria-label="Next month"
      disabled={month >= thisMonth()}
      onClick={() => onChange(shifted(month, 1))}
    >
      <Icon name="back" />
    </button>
  </div>
)
