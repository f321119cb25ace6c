// Measures the built gateway and plain Baileys against the sandbox. docs/performance.md has the method and figures.
import { execFileSync } from 'node:child_process'
import { cpus, loadavg } from 'node:os'
import { resolve } from 'node:path'
import { parseArgs } from 'node:util'
import { MEASURES, Measures } from './measures.js'

const USAGE = `Usage: npm run bench -- [${MEASURES.map((name) => `--${name}`).join('] [')}]
  With none of these, all are taken.
  --quick           Fewer turns and numbers, to try a change out
  --node <program>  The Node that runs the gateway and the baseline
  --profile <file>  Write a CPU profile of the gateway at 50 turns a second, or in the last burst of
                    --backlog, --group or --blocks`

function readArguments() {
  const flags = Object.fromEntries(MEASURES.map((name) => [name, { type: 'boolean' } as const]))
  try {
    return parseArgs({
      options: { ...flags, quick: { type: 'boolean' }, node: { type: 'string' }, profile: { type: 'string' } },
    }).values
  } catch (error) {
    console.error(`${(error as Error).message}\n${USAGE}`)
    process.exit(2)
  }
}

const values = readArguments()
const node = values.node ?? process.execPath
const version = execFileSync(node, ['--version'], { encoding: 'utf8' }).trim()
const profile = values.profile && resolve(values.profile)
const measures = new Measures(node, Boolean(values.quick), profile)
const chosen = MEASURES.filter((name) => name in values)

console.log(`Node ${version} on ${cpus().length} x ${cpus()[0]?.model}${values.quick ? ', quick' : ''}`)
if (profile && !chosen.length) await measures.profile(profile)
else {
  for (const name of chosen.length ? chosen : MEASURES) {
    console.log(`\n${name} (load average ${loadavg()[0]?.toFixed(1)})`)
    await measures[name]()
  }
}
process.exit(0)
