import { type RawBuilder, sql } from 'kysely'

// `messages.topics` holds the names with a line break on each side of each, which no name can contain.

export const packTopics = (names: string[]): string | null => (names.length ? `\n${names.join('\n')}\n` : null)

export const unpackTopics = (column: string | null): string[] => column?.split('\n').slice(1, -1) ?? []

/** Written out, since a partial index is used only when the query spells its condition. */
export const ANY_TOPIC = sql<boolean>`topics is not null`

/** By `replace`, because `like` treats case differently in the two databases. */
export const hasTopic = (name: string): RawBuilder<boolean> =>
  sql`${ANY_TOPIC} and replace(topics, ${packTopics([name])}, '') <> topics`
