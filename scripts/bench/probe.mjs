// Loaded into each measured process, which then answers questions about itself. It does nothing unasked.
import { readFileSync, writeFileSync } from 'node:fs'
import { Session } from 'node:inspector/promises'
import { setTimeout as sleep } from 'node:timers/promises'
import { writeHeapSnapshot } from 'node:v8'

let inspector

function inspect(method, params) {
  if (!inspector) {
    inspector = new Session()
    inspector.connect()
  }
  return inspector.post(method, params)
}

/** The main thread's own time on a core, which other programs do not add to. Linux only. */
const loopCpuMs = () => Number.parseInt(readFileSync('/proc/thread-self/schedstat', 'utf8'), 10) / 1e6

let endWatch

export const answers = {
  watchLoop() {
    const now = () => ({ cpuMs: loopCpuMs(), clockMs: performance.now() })
    const longest = { cpuMs: 0, clockMs: 0 }
    let last = now()
    function tick() {
      const next = now()
      for (const kind of Object.keys(longest)) longest[kind] = Math.max(longest[kind], next[kind] - last[kind])
      last = next
    }
    const timer = setInterval(tick, 1)
    endWatch = () => {
      clearInterval(timer)
      tick()
      return longest
    }
  },
  /** The longest gap between two turns of the event loop since `watchLoop`. */
  longestBlock: () => endWatch(),
  /** Of all threads, in user and system mode. */
  cpuMs() {
    const { user, system } = process.cpuUsage()
    return (user + system) / 1000
  },
  residentMb: () => process.memoryUsage.rss() / 1e6,
  peakResidentMb: () => (process.resourceUsage().maxRSS * 1024) / 1e6,
  async heapMb() {
    // What a finaliser lets go of is freed only by the collection after it.
    for (let round = 0; round < 3; round++) {
      globalThis.gc()
      await sleep(50)
    }
    return process.memoryUsage().heapUsed / 1e6
  },
  snapshot: (file) => writeHeapSnapshot(file),
  async startProfile() {
    await inspect('Profiler.enable')
    await inspect('Profiler.setSamplingInterval', { interval: 500 })
    await inspect('Profiler.start')
  },
  async stopProfile(file) {
    writeFileSync(file, JSON.stringify((await inspect('Profiler.stop')).profile))
  },
}

process.on('message', async ({ id, ask, args }) => process.send({ id, value: await answers[ask](...args) }))
process.on('disconnect', () => process.exit(1))
