import { setImmediate as breathe } from 'node:timers/promises'

/** The languages that are asked first. Where two share a word, the first one counts. */
const LOCALES = `en es pt de fr it nl sv nb da fi et lv lt pl cs sk sl hr sr bg mk ro hu el tr az sq ca ga ru uk kk uz
  ka hy he ar fa ur hi bn pa gu mr ta te kn ml ne si th lo km my vi id ms fil sw af am zh zh-TW zh-HK ja ko`.split(
  /\s+/,
)

/** Those whose words differ from their language's, and languages with a longer code. */
const VARIETIES = `es-419 es-MX es-CO pt-PT fr-CA de-AT de-CH en-CA sr-Latn bs-Cyrl uz-Cyrl az-Cyrl pa-Arab yue yue-Hans
  ckb kok mai ceb chr haw`.split(/\s+/)

const MORNING = [0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11]
const AFTERNOON = MORNING.map((hour) => hour + 12)

/** The usual ones, and those that phones write although some versions of the locale data lack them. */
const FIXED = new Map([
  ...['am', 'vorm', 'дп', '오전', '上午', '午前', 'पूर्वाह्न'].map((word) => [word, MORNING] as const),
  ...['pm', 'nachm', 'пп', '오후', '下午', '午後', 'अपराह्न'].map((word) => [word, AFTERNOON] as const),
  // The languages that share these disagree on their hours.
  ...['pagi', 'صبح'].map((word) => [word, MORNING] as const),
  ['شام', AFTERNOON],
  ['傍晚', [17, 18, 19]],
  ...['半夜', '午夜', '深夜'].map((word) => [word, [23, 0, 1, 2]] as [string, number[]]),
])

/** Words for "at", "o'clock", "year" and for an era, which say nothing of the hour. */
const FILLERS =
  /(?<![\p{L}\p{M}]\.?)(?:at|à|às|a las?|alle|um|om|kl|klo|uhr|h|hs|hrs|s|г|р|ч|в|ж|น|be|ah|พ\.ศ|هـ|ه\.ش)(?![\p{L}\p{M}])/giu

export const periodKey = (words: string): string =>
  words
    .normalize('NFKC')
    .replace(FILLERS, '')
    .toLowerCase()
    .replace(/[^\p{L}\p{M}]/gu, '')

function periodsOf(locale: string, dayPeriod?: 'narrow' | 'short' | 'long'): Map<string, number[]> {
  const clock = { hour: 'numeric', minute: '2-digit', hour12: true, timeZone: 'UTC' } as const
  const format = new Intl.DateTimeFormat(locale, { ...clock, dayPeriod })
  const periods = new Map<string, number[]>()
  // Noon on the dot can have a word of its own.
  const times = [...MORNING, ...AFTERNOON].map((hour) => [hour, 30]).concat([[12, 0]])
  for (const [hour = 0, minute] of times) {
    const part = format.formatToParts(Date.UTC(2024, 0, 1, hour, minute)).find(({ type }) => type === 'dayPeriod')
    const word = periodKey(part?.value ?? '')
    periods.set(word, [...(periods.get(word) ?? []), hour])
  }
  return periods
}

function everyLanguage(): string[] {
  const letters = [...'abcdefghijklmnopqrstuvwxyz']
  const codes = letters.flatMap((first) => letters.map((second) => first + second))
  return Intl.DateTimeFormat.supportedLocalesOf([...VARIETIES, ...codes])
}

function* allPeriods(): Generator<Map<string, number[]>> {
  for (const locale of LOCALES) yield periodsOf(locale)
  // "In the evening" and the like.
  for (const locale of LOCALES) yield periodsOf(locale, 'short')
  const languages = everyLanguage()
  for (const width of [undefined, 'short', 'long', 'narrow'] as const) {
    for (const locale of languages) yield periodsOf(locale, width)
  }
}

/** AM and PM in any language. Locales are loaded only until the word is found. */
export class DayPeriods {
  readonly #known = new Map<string, number[]>(FIXED)
  readonly #unread = allPeriods()
  #exhausted = false

  /** False while `learn` may still find the word. */
  knows(word: string): boolean {
    return this.#exhausted || this.#known.has(word)
  }

  async learn(word: string): Promise<void> {
    while (!this.knows(word)) {
      const next = this.#unread.next()
      if (next.done) this.#exhausted = true
      else for (const [each, hours] of next.value) if (!this.#known.has(each)) this.#known.set(each, hours)
      await breathe()
    }
  }

  /** The hour of a 24-hour clock, or undefined when the word names no part of the day. */
  hourOf(word: string, hour: number): number | undefined {
    const hours = this.#known.get(word)
    if (!hours) return undefined
    if (hour > 12) return hour
    // The nearer one, since phones differ by an hour on where an evening begins.
    const distance = (from: number): number =>
      Math.min(...hours.map((to) => Math.min((from - to + 24) % 24, (to - from + 24) % 24)))
    const early = hour % 12
    return distance(early) <= distance(early + 12) ? early : early + 12
  }
}
