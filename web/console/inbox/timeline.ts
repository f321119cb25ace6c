import type { Schemas } from '../../shared/api'

type Entry = Schemas['Message'] | Schemas['Call']

/**
 * Messages and calls, oldest first. Both lists come newest first.
 * Calls are left out where messages are: after `upTo`, and before the oldest message while there are `more`.
 */
export function timeline(
  messages: Schemas['Message'][],
  calls: Schemas['Call'][],
  { more, upTo }: { more: boolean; upTo?: string },
): Entry[] {
  const from = (more && messages.at(-1)?.timestamp) || ''
  const shown = calls.filter(({ timestamp }) => timestamp >= from && (!upTo || timestamp <= upTo))
  return [...messages, ...shown].reverse().sort((a, b) => Date.parse(a.timestamp) - Date.parse(b.timestamp))
}
