import type { HeldQueue, HeldScope } from '../../delivery/events/held-queue.js'

interface Wording {
  cause: string
  setting: string | null
  advice: (setting: string | null) => string
}

const WHO: Record<HeldScope, string> = {
  all: 'Messages',
  answers: 'Answers to customers',
  others: 'Messages other than answers',
}

const limit = (cause: string, setting: string): Wording => ({
  cause,
  setting,
  advice: (name) => `They go as room is made, or sooner if you raise ${name}.`,
})

const antiBanModule = (cause: string, name: string): Wording => ({
  cause,
  setting: `modules.${name}`,
  advice: (setting) => `They go when it allows, or sooner if you switch off ${setting}.`,
})

const WORDINGS: Record<string, Wording> = {
  connection: {
    cause: 'the number is not connected to WhatsApp',
    setting: 'POST /connect',
    advice: (request) => `They go once it is. If it does not return by itself, use ${request}.`,
  },
  paused: {
    cause: 'sending is paused, by hand or because the ban risk rose',
    setting: 'POST /antiban-v2/resume',
    advice: (request) => `Resume it on the Safety tab, or with ${request}.`,
  },
  suspended: {
    cause: 'the tenant is suspended',
    setting: 'suspended',
    advice: (setting) => `The operator can set the tenant's ${setting} to false.`,
  },
  quota_exceeded: {
    cause: "the tenant's monthly quota is used up",
    setting: 'maxMessagesPerMonth',
    advice: (setting) => `They go on the first of the month (UTC), or when the operator raises ${setting}.`,
  },
  database: { cause: 'the database refuses writes', setting: null, advice: () => "See the gateway's log." },
  pacing: {
    cause: 'one has not had its turn for over a minute',
    setting: 'answerFactor',
    advice: (setting) => `Raising ${setting} shortens the gaps between them, unless you have set the gaps yourself.`,
  },
  per_minute: limit('the limit of messages a minute is reached', 'overrides.maxPerMinute'),
  per_hour: limit('the limit of messages an hour is reached', 'overrides.maxPerHour'),
  per_day: limit('the limit of messages a day is reached', 'overrides.maxPerDay'),
  chats_per_hour: limit('the limit of chats an hour is reached', 'uniqueChatsPerHour'),
  chats_per_day: limit('the limit of chats a day is reached', 'uniqueChatsPerDay'),
  same_text: limit('the limit of identical texts an hour is reached', 'overrides.maxIdenticalPerHour'),
  warmup: antiBanModule("the warm-up's allowance for today is used up", 'warmup'),
  contact_graph: antiBanModule('messages to new contacts are spread out', 'contactGraph'),
  reply_ratio: antiBanModule('too few of them are answered', 'replyRatio'),
  reconnect_throttle: antiBanModule('sending starts slowly after a reconnect', 'reconnectThrottle'),
  timelock: {
    cause: 'WhatsApp has restricted new chats',
    setting: null,
    advice: () => 'No setting changes that. They go when the restriction ends.',
  },
}

const UNLISTED: Wording = { cause: 'a rule holds them', setting: null, advice: () => 'See GET /queue.' }

/** The rules that a hold may name. */
export const HOLD_RULES = Object.keys(WORDINGS)

/** `given` is the setting that the gate named, which knows whether a preset or the user set the limit. */
export function describeHold(scope: HeldScope, rule: string, given: string | null): Omit<HeldQueue, 'since'> {
  const { cause, advice, setting: usual } = WORDINGS[rule] ?? UNLISTED
  const setting = given ?? usual
  return { scope, rule, setting, message: `${WHO[scope]} are waiting: ${cause} (rule ${rule}). ${advice(setting)}` }
}

export function describeEnd({ scope, rule, setting }: HeldQueue): string {
  return `${WHO[scope]} are no longer held (rule ${rule}${setting ? `; see ${setting}` : ''}).`
}
