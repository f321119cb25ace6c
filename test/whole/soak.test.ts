import t from 'tap'
import { everyFault, faultRun, NOTHING_WRONG } from '../support/fault-run.js'
import { startWorld } from '../support/world.js'

// `npm run soak` runs this at full size.
const full = process.argv.includes('--full')
const size = full ? { numbers: 10, messages: 5000, times: 20 } : { numbers: 3, messages: 300, times: 3 }
const seed = Number(process.env.SEED ?? 1)
if (full) t.setTimeout(3_600_000)

await t.test(
  `${size.messages} messages each way through every kind of fault, seed ${seed}`,
  { timeout: full ? 3_600_000 : 280_000 },
  async (t) => {
    const world = await startWorld(t, { child: true })
    const report = (line) => full && t.comment(line)
    const { found, seen } = await faultRun(world, { ...size, seed, faults: everyFault(world, size.times), report })
    t.same(found, NOTHING_WRONG)
    t.comment(JSON.stringify({ ...found, ...seen }))
  },
)
