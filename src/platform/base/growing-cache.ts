import { LRUCache } from 'lru-cache'

/**
 * A cache of the `max` most recently used entries, for what each number has one of. Given `max` itself, lru-cache sets
 * aside room for all entries at once, which a thousand numbers would pay for and hardly use.
 */
export const growingCache = <V extends {}>(
  max: number,
  options?: Pick<LRUCache.OptionsBase<string, V, unknown>, 'ttl' | 'ttlAutopurge' | 'dispose'>,
): LRUCache<string, V> => new LRUCache<string, V>({ ...options, maxSize: max, sizeCalculation: () => 1 })
