import { setImmediate as breathe } from 'node:timers/promises'

/** Hands out a list a part at a time, and lets the process's other work run in between. */
export async function* slices<T>(items: T[], size = 1000): AsyncGenerator<T[]> {
  for (let start = 0; start < items.length; start += size) {
    await breathe()
    yield items.slice(start, start + size)
  }
}
