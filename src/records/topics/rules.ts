import { badRequest } from '../../platform/base/errors.js'
import { fold } from '../archive/search/terms.js'
import { inTurns } from './in-turns.js'
import { type TopicRule, tokensOf } from './matcher.js'

const MOST_RULES = 5000
const MOST_TOPICS = 200
const LONGEST_KEYWORD = 100
const LONGEST_TOPIC = 64
/** Longer text is refused untidied: normalizing a run of accents takes the square of its length. */
const LONGEST_RAW = 1000
const MOST_TOPICS_GIVEN = 5 * MOST_TOPICS

/** A rule as it was given. `where` names its place in the request, for errors. */
export interface GivenRule extends TopicRule {
  where: string
}

/** Without what a copy and paste brings along. Joiners stay, since Persian words and emoji need them. */
export const tidy = (text: string): string =>
  text
    .normalize('NFC')
    .replace(/(?![\u200c\u200d])\p{Cf}/gu, '')
    .replace(/[\s\p{Cc}]+/gu, ' ')
    .trim()

/** Checks rules and joins those of one keyword. Of two spellings of a keyword or topic, the first is kept. */
export async function settleRules(given: GivenRule[]): Promise<TopicRule[]> {
  const rules = new Map<string, TopicRule>()
  const spellings = new Map<string, string>()
  await inTurns(given, ({ where, ...raw }) => {
    const refuse = (problem: string): Error => badRequest('invalid_rules', `${where} ${problem}`)
    const clean = (text: string): string => (text.trim().length > LONGEST_RAW ? text : tidy(text))
    if (raw.topics.length > MOST_TOPICS_GIVEN) throw refuse(`is beyond the limit of ${MOST_TOPICS} topics`)
    const keyword = clean(raw.keyword)
    const topics = raw.topics.map(clean).filter(Boolean)
    if (!keyword) throw refuse('has no keyword')
    if (keyword.length > LONGEST_KEYWORD) throw refuse(`has a keyword of more than ${LONGEST_KEYWORD} characters`)
    const words = tokensOf(keyword).join(' ')
    if (!words) throw refuse(`has the keyword "${keyword}", which holds no letter, digit or emoji`)
    if (/\*./.test(keyword)) throw refuse(`has the keyword "${keyword}", but * may stand only at the end`)
    if (!topics.length) throw refuse(`has no topic for the keyword "${keyword}"`)

    const key = keyword.endsWith('*') ? `${words}*` : words
    const rule = rules.get(key) ?? { keyword, topics: [] }
    rules.set(key, rule)
    for (const topic of topics) {
      if (topic.length > LONGEST_TOPIC) throw refuse(`has a topic of more than ${LONGEST_TOPIC} characters`)
      const name = spellings.get(fold(topic)) ?? topic
      spellings.set(fold(topic), name)
      if (!rule.topics.includes(name)) rule.topics.push(name)
    }
    if (rules.size > MOST_RULES) throw refuse(`is beyond the limit of ${MOST_RULES} keywords`)
    if (spellings.size > MOST_TOPICS) throw refuse(`is beyond the limit of ${MOST_TOPICS} topics`)
  })
  return [...rules.values()]
}
