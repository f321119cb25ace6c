import { HOUR, MINUTE, SECOND } from '../../platform/base/time.js'

/** What gave a machine away. */
export type LoopPattern = 'rhythm' | 'repetition' | 'speed' | 'own_number' | 'endless'

/** A message of the contact's. */
export interface Heard {
  at: number
  text: string
  /** A button or a row of a menu. */
  tapped?: boolean
}

/** A message of the contact's that follows one of ours. */
interface Turn {
  /** The time since each of our latest messages, the newest first. */
  delays: number[]
  tapped: boolean
  /** The beginning of a text that is too long to be a word of a menu. */
  wording: string | null
  tooFastToType: boolean
  /** How many more messages the contact wrote before we did. */
  extras: number
}

/** What the rule remembers of one chat. Its size is bounded. */
export interface Exchange {
  readonly sentAt: readonly number[]
  /** Those of our latest messages that nothing has followed yet. */
  readonly open: number
  readonly heardAt: number
  readonly turns: readonly Turn[]
  /** The turns in a row that came without a break. */
  readonly unbroken: number
}

export const NO_EXCHANGE: Exchange = { sentAt: [], open: 0, heardAt: 0, turns: [], unbroken: 0 }

const LOOP_TURNS = 20
/** A network has hiccups, so two turns may be out of line. */
const ENOUGH = LOOP_TURNS - 2
const ENDLESS_TURNS = 100
/** So many messages can be going round at once. */
const IN_FLIGHT = 4
const BREAK_MS = MINUTE
const FORGET_MS = HOUR
const MENU_WORD_LENGTH = 12
const LONG_TEXT = 80
/** 180 words a minute. */
const FASTEST_MS_PER_CHARACTER = 66

const afterSilence = (exchange: Exchange, at: number): Exchange =>
  at - Math.max(exchange.heardAt, exchange.sentAt[0] ?? 0) > FORGET_MS ? NO_EXCHANGE : exchange

export function withSent(before: Exchange, at: number): Exchange {
  const exchange = afterSilence(before, at)
  const sentAt = [at, ...exchange.sentAt].slice(0, IN_FLIGHT)
  return { ...exchange, sentAt, open: Math.min(exchange.open + 1, IN_FLIGHT) }
}

export function withHeard(before: Exchange, { at, text, tapped = false }: Heard): Exchange {
  const exchange = afterSilence(before, at)
  const { sentAt, open, heardAt, turns, unbroken } = exchange
  const delays = sentAt.map((sent) => at - sent).filter((delay) => delay >= 0)
  const [latest] = delays
  if (!open || latest === undefined) {
    const last = turns.at(-1)
    return { ...exchange, heardAt: at, turns: last ? turns.with(-1, { ...last, extras: last.extras + 1 }) : turns }
  }
  const turn: Turn = {
    delays,
    // One key is how a menu that was sent as plain text is answered.
    tapped: tapped || /^[\p{Nd}#*]$/u.test(text.trim()),
    // Copied, since a slice would keep the whole text in memory.
    wording: text.length > MENU_WORD_LENGTH ? [...text.slice(0, LONG_TEXT)].join('') + text.length : null,
    tooFastToType: text.length >= LONG_TEXT && at - heardAt < text.length * FASTEST_MS_PER_CHARACTER,
    extras: 0,
  }
  return {
    sentAt,
    open: open - 1,
    heardAt: at,
    turns: [...turns, turn].slice(-LOOP_TURNS),
    unbroken: latest > BREAK_MS ? 0 : unbroken + 1,
  }
}

/** Whether some span of delays, as wide as `width` says, holds one of nearly every turn. */
function keepsTime(delaysByTurn: number[][], width: (delay: number) => number): boolean {
  const fitting = (from: number): number =>
    delaysByTurn.filter((delays) => delays.some((delay) => delay >= from && delay <= from + width(from))).length
  return delaysByTurn.flat().some((from) => fitting(from) >= ENOUGH)
}

function hasRhythm(turns: Turn[]): boolean {
  const toLatest = turns.map(({ delays }) => delays.slice(0, 1))
  // With several messages going round, a turn answers an earlier one. More candidates call for a closer fit.
  const toAny = turns.map(({ delays }) => delays.filter((delay) => delay >= SECOND))
  return (
    keepsTime(toLatest, (delay) => Math.max(SECOND / 2, delay / 20)) ||
    keepsTime(toAny, (delay) => Math.max(SECOND / 5, delay / 50))
  )
}

function repeatsItself(turns: Turn[]): boolean {
  const wordings = turns.flatMap(({ wording }) => wording ?? [])
  return wordings.length >= ENOUGH && new Set(wordings).size <= 3
}

/** A machine writes only when written to, and as much each time. A person in a hurry does not wait for us. */
const takesTurns = (turns: readonly Turn[]): boolean =>
  [0, 1, 2].some((count) => turns.filter(({ extras }) => extras === count).length >= ENOUGH)

/** Whether the exchange has gone on so long that it matters if a gateway is writing the other side. */
export const isLively = ({ unbroken }: Exchange): boolean => unbroken >= LOOP_TURNS

/**
 * Why the contact is taken for a machine that answers ours, if it is. `ownNumber` says that another instance is sending
 * their messages: its pacing and typing are made to look like a person's.
 */
export function loopIn(exchange: Exchange, { ownNumber = false } = {}): LoopPattern | undefined {
  if (exchange.turns.length < LOOP_TURNS) return undefined
  if (ownNumber && isLively(exchange)) return 'own_number'
  const typed = exchange.turns.filter(({ tapped }) => !tapped)
  if (repeatsItself(typed) && exchange.turns.every(({ extras }) => extras <= 2)) return 'repetition'
  if (!takesTurns(exchange.turns)) return undefined
  if (hasRhythm(typed)) return 'rhythm'
  if (typed.filter(({ tooFastToType }) => tooFastToType).length >= ENOUGH) return 'speed'
  return exchange.unbroken >= ENDLESS_TURNS ? 'endless' : undefined
}
