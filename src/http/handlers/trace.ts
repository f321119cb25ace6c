import { Refusal } from '../../platform/base/errors.js'
import { packageVersion } from '../../platform/base/package.js'
import { iso, SECOND } from '../../platform/base/time.js'
import type { StanzaTrace } from '../../whatsapp/trace/stanza-trace.js'
import type { Handlers } from '../binding.js'

const DEFAULT_SECONDS = 900

function traceAnswer({ recording, running }: StanzaTrace) {
  if (!recording) {
    const hint = 'Start one with POST on this path. A trace is kept in memory, so a restart ends it.'
    throw new Refusal(404, 'trace_not_found', 'This instance has no trace', hint)
  }
  const { startedAt, endsAt, dropped, stanzas } = recording
  const times = { startedAt: iso(startedAt), endsAt: iso(endsAt) }
  return { success: true, trace: { version: packageVersion(), running, ...times, dropped, stanzas } }
}

export const traceHandlers = () =>
  ({
    startTrace({ instance, body }) {
      instance.trace.start((body.seconds ?? DEFAULT_SECONDS) * SECOND)
      return traceAnswer(instance.trace)
    },

    getTrace: ({ instance }) => traceAnswer(instance.trace),

    discardTrace({ instance }) {
      instance.trace.discard()
      return { success: true, message: 'The trace is stopped and discarded' }
    },
  }) satisfies Partial<Handlers>
