import { isLid } from '../../platform/base/address.js'
import { HOUR, MINUTE, SECOND } from '../../platform/base/time.js'
import type { Authors } from './authors.js'
import type { ExportedMessage } from './parse.js'
import { slices } from './slices.js'
import type { StoredMessage } from './stored.js'

// An export has no message ids. So each of its messages is paired with at most one in the archive, by rules that run
// from certain to likely, and what finds no partner is new. Pairing one to one is what keeps two equal messages apart.

export interface Candidate extends ExportedMessage {
  content: string
  /** That of `formerText`. */
  formerContent?: string
  copy?: StoredMessage
}

/** A stored message pairs with an exported one that has its key. */
interface Rule {
  stored(message: StoredMessage): string | false
  exported(message: Candidate): string[]
}

/** How long after it was queued a message of the gateway's is looked for. */
export const SEND_DELAY_HOURS = 24
/** The gateway's clock, WhatsApp's and the phone's differ a little. The nearest is tried first. */
const SKEW = [0, 1, -1, 2, -2]
const SELF = 'self'
const ANYONE = '?'

const minute = (at: number): string => `m${Math.floor(at / MINUTE)}`
const second = (at: number): string => `s${Math.floor(at / SECOND)}`
const readings = ({ at, orAt }: Candidate): number[] => (orAt === undefined ? [at] : [at, orAt])
const isImported = ({ origin }: StoredMessage): boolean => origin === 'import'

function both(first: Rule, next: Rule): Rule {
  return {
    stored(message) {
      const one = first.stored(message)
      const other = one !== false && next.stored(message)
      return other !== false && `${one} ${other}`
    },
    exported(message) {
      const others = next.exported(message)
      return first.exported(message).flatMap((one) => others.map((other) => `${one} ${other}`))
    },
  }
}

const all = (...rules: Rule[]): Rule => rules.reduce(both)

function rulesFor({ self, jids }: Authors, names: Set<string>, hasSeconds: boolean): { sure: Rule[]; likely: Rule[] } {
  const sameContent: Rule = { stored: ({ content }) => content, exported: ({ content }) => [content] }
  const formerly = (isFile: boolean): Rule => ({
    stored: ({ content }) => content,
    exported: ({ attachment, formerContent }) =>
      formerContent && Boolean(attachment) === isFile ? [formerContent] : [],
  })
  const reworded: Rule = { stored: (message) => message.reworded && '', exported: () => [''] }
  const edited: Rule = { stored: () => '', exported: (message) => (message.edited ? [''] : []) }

  const sameSecond: Rule = { stored: ({ at }) => second(at), exported: (message) => readings(message).map(second) }
  const sameMinute: Rule = { stored: ({ at }) => minute(at), exported: (message) => readings(message).map(minute) }
  const withinSeconds: Rule = {
    ...sameSecond,
    exported: (message) => readings(message).flatMap((at) => SKEW.map((skew) => second(at + skew * SECOND))),
  }
  const storedInMinutes: Rule = { ...sameMinute, stored: ({ at }) => at % MINUTE === 0 && minute(at) }
  const justBefore: Rule = { ...sameMinute, stored: ({ at }) => minute(at - 2 * SECOND) }
  const near = hasSeconds ? [withinSeconds, storedInMinutes] : [sameMinute, justBefore]
  const sentLater: Rule = {
    stored: ({ at, origin }) => origin !== 'contact' && origin !== 'phone' && String(Math.floor(at / HOUR)),
    exported: ({ at }) => Array.from({ length: SEND_DELAY_HOURS }, (_, ago) => String(Math.floor(at / HOUR) - ago)),
  }

  const sameAuthor: Rule = {
    stored: (message) => isImported(message) && message.author,
    exported: ({ author }) => [author],
  }
  const renamed: Rule = {
    stored: (message) => isImported(message) && (names.has(message.author) ? message.author : ANYONE),
    exported: ({ author }) => [author, ANYONE],
  }
  const sameSender: Rule = {
    stored: (message) =>
      !isImported(message) &&
      (message.direction === 'outbound' ? SELF : isLid(message.sender) ? ANYONE : message.sender),
    exported({ author }) {
      const jid = jids.get(author)
      return author === self ? [SELF] : jid ? [jid, ANYONE] : []
    },
  }
  const unknownSender: Rule = {
    stored: (message) => !isImported(message) && (!self || message.direction === 'inbound') && '',
    exported: ({ author }) => (author === self || jids.has(author) ? [] : ['']),
  }

  const live = [sameSender, unknownSender]
  const nearby = (parties: Rule[], what: Rule): Rule[] =>
    near.flatMap((when) => parties.map((who) => all(who, when, what)))
  return {
    sure: [
      // First, or a file that was stored as text would take the copy of another file.
      all(formerly(true), sameAuthor, sameSecond),
      all(sameAuthor, sameSecond, sameContent),
      all(formerly(false), sameAuthor, sameSecond),
      all(sameAuthor, hasSeconds ? storedInMinutes : sameMinute, sameContent),
      ...nearby(live, sameContent),
      ...live.map((who) => all(who, sentLater, sameContent)),
      ...nearby([sameAuthor, ...live], edited),
      ...nearby(live, reworded),
    ],
    likely: [...nearby([renamed], sameContent), ...nearby([sameAuthor], reworded)],
  }
}

/** Gives the messages of each side that are still without a partner. */
async function pair(
  rule: Rule,
  exported: Candidate[],
  stored: StoredMessage[],
): Promise<[Candidate[], StoredMessage[]]> {
  if (!exported.length) return [exported, stored]
  const waiting = new Map<string, StoredMessage[]>()
  // Newest first, so that `pop` gives the oldest.
  for await (const slice of slices(stored.toReversed())) {
    for (const message of slice) {
      const key = rule.stored(message)
      if (key !== false && !waiting.get(key)?.push(message)) waiting.set(key, [message])
    }
  }
  if (!waiting.size) return [exported, stored]
  const taken = new Set<StoredMessage>()
  for await (const slice of slices(exported, 500)) {
    for (const message of slice) {
      message.copy = rule
        .exported(message)
        .map((key) => waiting.get(key))
        .find((queue) => queue?.length)
        ?.pop()
      if (message.copy) taken.add(message.copy)
    }
  }
  return [exported.filter(({ copy }) => !copy), stored.filter((message) => !taken.has(message))]
}

/** Sets `copy` on each message that the archive already has. */
export async function findCopies(
  candidates: Candidate[],
  stored: StoredMessage[],
  { authors, names, hasSeconds }: { authors: Authors; names: string[]; hasSeconds: boolean },
): Promise<void> {
  const { sure, likely } = rulesFor(authors, new Set(names), hasSeconds)
  let rest: [Candidate[], StoredMessage[]] = [candidates, stored]
  for (const rule of sure) rest = await pair(rule, ...rest)
  const [unsure] = rest
  for (const rule of likely) rest = await pair(rule, ...rest)
  // One "ok" in the same minute under another name does not show that two exports overlap.
  if (candidates.length - rest[0].length < 2) for (const message of unsure) message.copy = undefined
}
