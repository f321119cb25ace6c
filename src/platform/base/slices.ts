import { setImmediate as breathe } from 'node:timers/promises'

/** Gives the items `size` at a time, and lets the event loop turn between two slices. */
export async function* inSlices<T>(items: Iterable<T>, size: number): AsyncGenerator<T[]> {
  let slice: T[] = []
  for (const item of items) {
    if (slice.length === size) {
      yield slice
      slice = []
      await breathe()
    }
    slice.push(item)
  }
  if (slice.length) yield slice
}
