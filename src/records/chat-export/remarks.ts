import { unmarked } from './body.js'

/** Where the text allows two readings and one had to be taken. */
const DOUBTS = {
  heading: 'stands above the first message, and was left out',
  inside: 'begins with a date and time, but was kept as part of the message above it',
  notice: "has no author, and was left out as a notice of WhatsApp's",
  disorder:
    'is dated well before the message above it. One of the two may have been pasted; both were kept as messages',
}
type Doubt = keyof typeof DOUBTS

const MOST_LISTED = 10
const SAMPLE_LENGTH = 120

export const sampleOf = (text: string): string =>
  [...unmarked(text.slice(0, 4 * SAMPLE_LENGTH)).replace(/[\s\p{Cc}]+/gu, ' ')].slice(0, SAMPLE_LENGTH).join('')

/** Gathers an export's doubtful lines into one warning for each kind. */
export class Remarks {
  readonly #noted = new Map<Doubt, { lines: number[]; count: number; sample: string }>()

  note(doubt: Doubt, line: number, text: string): void {
    const noted = this.#noted.get(doubt) ?? { lines: [], count: 0, sample: sampleOf(text) }
    if (noted.count++ < MOST_LISTED) noted.lines.push(line)
    this.#noted.set(doubt, noted)
  }

  warnings(): string[] {
    return [...this.#noted].map(([doubt, { lines, count, sample }]) => {
      const [first, ...others] = lines
      const unlisted = count > lines.length ? ` and ${count - lines.length} more` : ''
      const alike = others.length ? ` Likewise line ${others.join(', ')}${unlisted}.` : ''
      return `Line ${first} ("${sample}") ${DOUBTS[doubt]}.${alike}`
    })
  }
}
