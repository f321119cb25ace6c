import type { Rig } from './rig.js'

export function percentile(values: number[], share: number): number {
  const sorted = values.toSorted((a, b) => a - b)
  return sorted[Math.max(Math.ceil(share * sorted.length) - 1, 0)] ?? Number.NaN
}

export const median = (values: number[]): number => percentile(values, 0.5)

/** Prints a figure, and how it stands to the limit that it must keep and to the one aimed at. */
const showing =
  (meets: (value: number, limit: number) => boolean) =>
  (what: string, value: number, unit: string, must?: number, aim?: number): void => {
    const against = (name: string, limit?: number): string =>
      limit === undefined ? '' : `  ${name} ${limit}: ${meets(value, limit) ? 'met' : 'MISSED'}`
    const figure = value.toFixed(value < 100 ? 2 : 0).padStart(8)
    console.log(
      `  ${what.padEnd(58)}${figure} ${unit.padEnd(4)}${against('limit', must)}${against('aim', aim)}`.trimEnd(),
    )
  }

export const show = showing((value, limit) => value <= limit)
export const showAtLeast = showing((value, limit) => value >= limit)

export interface Targets {
  /** The limit and the aim for the ratio of CPU per turn. */
  cpu?: number[]
  /** The same at 50 turns a second, where they differ. */
  pacedCpu?: number[]
  latency?: boolean
  /** The limit and the aim for the ratio of the 99th percentiles of the time to the webhook. */
  tail?: number[]
}

type Named = [name: string, rig: Rig]

/** A shared machine's speed drifts, so the two take turns, and a ratio is the median of those of the rounds. */
export async function compareTurns(one: Named, other: Named, rounds: number, targets: Targets = {}): Promise<void> {
  const inTurns = async <T extends { cpuMs: number }>(
    load: string,
    limits: number[] | undefined,
    measure: (rig: Rig) => Promise<T>,
  ) => {
    const first: T[] = []
    const second: T[] = []
    while (first.length < rounds) {
      first.push(await measure(one[1]))
      second.push(await measure(other[1]))
    }
    const costs = (results: T[]): number[] => results.map(({ cpuMs }) => cpuMs)
    show(`${one[0]}: CPU per turn ${load}`, median(costs(first)), 'ms')
    show(`${other[0]}: CPU per turn ${load}`, median(costs(second)), 'ms')
    const ratios = second.map(({ cpuMs }, round) => cpuMs / (first[round]?.cpuMs ?? Number.NaN))
    show(`${other[0]} against ${one[0]}`, median(ratios), 'x', ...(limits ?? []))
    return [
      { name: one[0], results: first, judged: false },
      { name: other[0], results: second, judged: targets.latency },
    ]
  }

  await one[1].newChats()
  await other[1].newChats()
  for (const { name, results } of await inTurns('at saturation', targets.cpu, (rig) => rig.saturated())) {
    show(`${name}: turns at saturation`, median(results.map(({ perSecond }) => perSecond)), '/s')
  }
  await one[1].newChats()
  await other[1].newChats()
  const paced = await inTurns('at 50 a second', targets.pacedCpu ?? targets.cpu, (rig) => rig.paced())
  const [firstTail = 0, secondTail = 0] = paced.map(({ name, results, judged }) => {
    const latencies = results.flatMap((result) => result.latencies)
    show(`${name}: message to webhook, median`, median(latencies), 'ms', ...(judged ? [10, 3] : []))
    const tail = percentile(latencies, 0.99)
    show(`${name}: message to webhook, 99th percentile`, tail, 'ms', ...(judged ? [50, 15] : []))
    return tail
  })
  if (targets.tail) show(`99th percentile, ${other[0]} against ${one[0]}`, secondTail / firstTail, 'x', ...targets.tail)
}
