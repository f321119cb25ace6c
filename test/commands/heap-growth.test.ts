import { execFile } from 'node:child_process'
import { promisify } from 'node:util'
import t from 'tap'
import { RUNS_BUILD } from '../support/gateway.js'

const file = new URL(`../../${RUNS_BUILD ? 'dist' : 'src'}/commands/heap-growth.js`, import.meta.url)

/** Keeps many young objects alive, which makes V8 grow the young heap, and prints the size that it reaches in MB. */
const SCRIPT = `
  import { setImmediate } from 'node:timers/promises'
  import { getHeapSpaceStatistics } from 'node:v8'
  import { restrainHeapGrowth } from '${file}'
  restrainHeapGrowth()
  const alive = []
  let largest = 0
  for (let round = 0; round < 150; round++) {
    alive[round % 10] = JSON.parse(JSON.stringify(Array(100).fill(Array(1000).fill(0))))
    await setImmediate()
    const young = getHeapSpaceStatistics().find(({ space_name }) => space_name === 'new_space')
    largest = Math.max(largest, young.space_used_size + young.space_available_size)
  }
  console.log(Math.round(largest / 2 ** 20))
`

async function youngHeapMb(env) {
  const flags = ['--input-type=module', ...(RUNS_BUILD ? [] : ['--import=tsx'])]
  return Number((await promisify(execFile)(process.execPath, [...flags, '--eval', SCRIPT], { env })).stdout)
}

t.equal(await youngHeapMb({}), 16, 'the young heap grows to 16 MB and no further')
t.ok((await youngHeapMb({ NODE_OPTIONS: '--max-semi-space-size=32' })) > 16, "a user's own size wins")
