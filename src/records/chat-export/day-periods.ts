/** Languages that write a 12-hour clock with words of their own. Where two share a word, the first one counts. */
const LOCALES = `en es pt de fr it nl sv nb da fi et lv lt pl cs sk sl hr sr bg mk ro hu el tr az sq ca ga ru uk kk uz
  ka hy he ar fa ur hi bn pa gu mr ta te kn ml ne si th lo km my vi id ms fil sw af am zh zh-TW zh-HK ja ko`.split(
  /\s+/,
)

const MORNING = [0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11]
const AFTERNOON = MORNING.map((hour) => hour + 12)

/** The usual ones, and those that phones write although some versions of the locale data lack them. */
const FIXED = new Map([
  ...['am', 'vorm', 'дп', '오전', '上午', '午前', 'पूर्वाह्न'].map((word) => [word, MORNING] as const),
  ...['pm', 'nachm', 'пп', '오후', '下午', '午後', 'अपराह्न'].map((word) => [word, AFTERNOON] as const),
])

export const periodKey = (words: string): string =>
  words
    .normalize('NFKC')
    .toLowerCase()
    .replace(/[^\p{L}\p{M}]/gu, '')

function* periodsOf(locale: string, dayPeriod?: 'short'): Generator<[string, number[]]> {
  const format = new Intl.DateTimeFormat(locale, { hour: 'numeric', hour12: true, timeZone: 'UTC', dayPeriod })
  const periods = new Map<string, number[]>()
  for (const hour of [...MORNING, ...AFTERNOON]) {
    const part = format.formatToParts(Date.UTC(2024, 0, 1, hour, 30)).find(({ type }) => type === 'dayPeriod')
    const word = periodKey(part?.value ?? '')
    periods.set(word, [...(periods.get(word) ?? []), hour])
  }
  yield* periods
}

function* allPeriods(): Generator<[string, number[]]> {
  for (const locale of LOCALES) yield* periodsOf(locale)
  // "In the evening" and the like.
  for (const locale of LOCALES) yield* periodsOf(locale, 'short')
}

/** AM and PM in any language. Locales are loaded only until the word is found. */
export class DayPeriods {
  readonly #known = new Map<string, number[]>(FIXED)
  readonly #unread = allPeriods()

  /** The hour of a 24-hour clock, or undefined when the word names no part of the day. */
  hourOf(word: string, hour: number): number | undefined {
    while (!this.#known.has(word)) {
      const next = this.#unread.next()
      if (next.done) return undefined
      if (!this.#known.has(next.value[0])) this.#known.set(...next.value)
    }
    if (hour > 12) return hour
    // The nearer one, since phones differ by an hour on where an evening begins.
    const distance = (from: number): number =>
      Math.min(...(this.#known.get(word) ?? []).map((to) => Math.min((from - to + 24) % 24, (to - from + 24) % 24)))
    const early = hour % 12
    return distance(early) <= distance(early + 12) ? early : early + 12
  }
}
