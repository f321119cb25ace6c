import { PerformanceObserver } from 'node:perf_hooks'
import { getHeapSpaceStatistics, setFlagsFromString } from 'node:v8'

const MB = 2 ** 20
/** The young heap doubles as it grows, so this stops it at 16 MB, as on Node 20. Node 24 would go on to 64. */
const ENOUGH_YOUNG = 12 * MB
const LARGE_OLD = 160 * MB

interface Rule {
  /** Any of these among Node's options means that the user has chosen. */
  chosenBy: RegExp
  flag(sizes: { young: number; old: number }): string
}

const RULES: Rule[] = [
  {
    // --max-semi-space-size counts only when a process starts, but the factor is read each time.
    chosenBy: /semi[-_]space/,
    flag: ({ young }) => `--semi-space-growth-factor=${young < ENOUGH_YOUNG ? 2 : 1}`,
  },
  {
    // Left alone, V8 lets the old heap reach four times what is alive before it collects.
    chosenBy: /heap[-_]growing[-_]percent/,
    flag: ({ old }) => `--heap-growing-percent=${old < LARGE_OLD ? 100 : 30}`,
  },
]

function heapSizes(): { young: number; old: number } {
  const spaces = getHeapSpaceStatistics()
  const [young, old] = ['new_space', 'old_space'].map((name) => spaces.find((space) => space.space_name === name))
  return { young: young ? young.space_used_size + young.space_available_size : 0, old: old?.space_used_size ?? 0 }
}

/** Keeps the heap close to what is alive. It sets no ceiling: a gateway that needs more memory gets it. */
export function restrainHeapGrowth(): void {
  const options = [...process.execArgv, process.env.NODE_OPTIONS].join(' ')
  const rules = RULES.filter(({ chosenBy }) => !chosenBy.test(options))
  let inForce: string[] = []
  const adjust = (): void => {
    const sizes = heapSizes()
    const flags = rules.map((rule) => rule.flag(sizes))
    for (const flag of flags) if (!inForce.includes(flag)) setFlagsFromString(flag)
    inForce = flags
  }
  adjust()
  new PerformanceObserver(adjust).observe({ type: 'gc' })
}
