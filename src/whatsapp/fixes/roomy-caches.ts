import type { WASocket } from '@whiskeysockets/baileys'
import type { LRUCache } from 'lru-cache'
import { growingCache } from '../../platform/base/growing-cache.js'

type Cache = LRUCache<string, object>

/**
 * Baileys sets aside room for 1,536 entries in two caches of each socket, a quarter of what an idle number holds.
 * They stay all but empty here, since retry receipts are answered from the archive. This puts in their place caches
 * with the same bounds that grow as they fill.
 */
export function shrinkRetryCaches(socket: WASocket): void {
  const caches = socket.messageRetryManager as unknown as Record<'recentMessagesMap' | 'baseKeys', Cache>
  for (const name of ['recentMessagesMap', 'baseKeys'] as const) {
    const { max, ttl, ttlAutopurge, dispose } = caches[name]
    caches[name] = growingCache(max, { ttl, ttlAutopurge, dispose })
  }
}
