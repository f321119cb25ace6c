import type { Store } from '../../../platform/db/store.js'
import type { MessageQuery, Span } from '../rows.js'
/** An instance's messages that have all of the prefixes, in order. The caller adds its filters and a limit. */
export type Search = (
  store: Store,
  instanceId: string,
  prefixes: string[],
  span: Span,
) => Promise<{ query: MessageQuery }>
