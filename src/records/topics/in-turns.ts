import { setImmediate as breathe } from 'node:timers/promises'

const TURN_MS = 10

/** Does `work` for each item, and lets other requests run in between. A table's size is up to its sender. */
export async function inTurns<Item>(items: Iterable<Item>, work: (item: Item) => void): Promise<void> {
  let since = performance.now()
  for (const item of items) {
    work(item)
    if (performance.now() - since < TURN_MS) continue
    await breathe()
    since = performance.now()
  }
}
