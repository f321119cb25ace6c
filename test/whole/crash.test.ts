import t from 'tap'
import { faultRun, NOTHING_WRONG } from '../support/fault-run.js'
import { startWorld } from '../support/world.js'

await t.test(
  'killed twelve times in mid-stream, every message reaches the webhook, is stored once and gets one reply',
  async (t) => {
    const world = await startWorld(t, { child: true })
    const faults = { 'kill -9': { times: 12, strike: () => world.restart('SIGKILL') } }
    const { found, seen } = await faultRun(world, { seed: 7, numbers: 2, messages: 480, faults, outbound: false })
    t.same(found, NOTHING_WRONG)
    t.comment(JSON.stringify(seen))
  },
)
