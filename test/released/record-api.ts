// Lists all that a built release offers to programs, for api.test.ts to look for.
// Usage: npx tsx test/released/record-api.ts <folder of the built release>
import { readFileSync } from 'node:fs'
import { join, resolve } from 'node:path'
import { load } from 'js-yaml'
import { exportFacts } from './export-facts.js'
import { writeFacts } from './release.js'
import { runningFacts } from './running-facts.js'
import { specFacts } from './spec-facts.js'

if (!process.argv[2]) throw new Error('Give the folder of a built release')
const root = resolve(process.argv[2])
const read = (name) => readFileSync(join(root, name), 'utf8')
const facts = new Set([
  ...specFacts(load(read('openapi.yaml'))),
  ...(await exportFacts(root, () => true)),
  ...(await runningFacts(root)),
])
writeFacts(JSON.parse(read('package.json')).version, facts)
console.log(`Recorded ${facts.size} facts`)
process.exit()
