// Runs the tap files against the build: all of them, or those named. With --postgres, the behaviour tests on PostgreSQL.
// They are compiled first and run by plain Node, since tap's runner and a TypeScript loader cost each file seconds.
import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { copyFileSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import { availableParallelism } from 'node:os'
import { dirname } from 'node:path'
import { parseArgs } from 'node:util'
import ts from 'typescript'
import { missingServers, startPostgres } from './servers.js'

const BUILT = '.test-build'

/** Started first, so that none of them is left to run alone at the end. */
const SLOW = ['crash', 'failover', 'soak', 'staying-linked', 'cluster', 'console']

const ON_POSTGRES =
  `actions-chats actions-contacts actions-groups antiban-gate archive-account archive-messages chat-export
  handoff identity instances link-page main-job media-local message-kinds-received
  opt-out queue released/data send-follow-ups tenants topics webhooks websocket`.split(/\s+/)

function compile() {
  rmSync(BUILT, { recursive: true, force: true })
  const compilerOptions = { module: ts.ModuleKind.ESNext, target: ts.ScriptTarget.ES2023 }
  for (const file of readdirSync('test', { recursive: true }).filter((name) => name.endsWith('.ts'))) {
    const { outputText } = ts.transpileModule(readFileSync(`test/${file}`, 'utf8'), { compilerOptions })
    mkdirSync(dirname(`${BUILT}/${file}`), { recursive: true })
    writeFileSync(`${BUILT}/${file.replace(/ts$/, 'js')}`, outputText.replaceAll('../src/', '../dist/'))
  }
  copyFileSync('test/support/stray-errors.mjs', `${BUILT}/support/stray-errors.mjs`)
}

/** Gives whether it passed. */
async function runFile(name, env) {
  const startedAt = Date.now()
  const child = spawn(process.execPath, [`${BUILT}/${name}.test.js`], { env, stdio: ['ignore', 'pipe', 'pipe'] })
  const chunks = []
  for (const stream of [child.stdout, child.stderr]) stream.on('data', (chunk) => chunks.push(chunk))
  const [code] = await once(child, 'close')
  const lines = Buffer.concat(chunks).toString().split('\n')
  const passed = code === 0 && lines.some((line) => /^1\.\.\d/.test(line))
  console.log(`${passed ? 'ok' : 'not ok'} - ${name} (${Math.round((Date.now() - startedAt) / 1000)} s)`)
  const shown = (line) => / # SKIP/.test(line) || (!passed && !/^\s*(ok |1\.\.|# Subtest|$)/.test(line))
  for (const line of lines.filter(shown)) console.log(`    ${line}`)
  return passed
}

const { values, positionals } = parseArgs({ options: { postgres: { type: 'boolean' } }, allowPositionals: true })
const all = readdirSync('test', { recursive: true }).flatMap((file) => /^(.+)\.test\.ts$/.exec(file)?.[1] ?? [])
const named = positionals.map((path) => path.replace(/^test\/|\.test\.ts$/g, ''))
const unknown = named.find((name) => !all.includes(name))
const problem = unknown ? `There is no test/${unknown}.test.ts` : values.postgres && missingServers('PostgreSQL')
if (problem) {
  console.error(problem)
  process.exit(2)
}
const find = (names) => names.map((name) => all.find((each) => each === name || each.endsWith(`/${name}`)))
const waiting = named.length ? named : values.postgres ? find(ON_POSTGRES) : [...new Set([...find(SLOW), ...all])]
const total = waiting.length

compile()
const postgres = values.postgres ? await startPostgres() : undefined
const env = { ...process.env, TAP_TIMEOUT: '300', TEST_DATABASE_URL: postgres?.url }
const failed = []
async function work() {
  for (let name = waiting.shift(); name; name = waiting.shift()) if (!(await runFile(name, env))) failed.push(name)
}
// One more than there are cores, since much of a test is waiting.
await Promise.all(Array.from({ length: Math.min(availableParallelism() + 1, 6) }, work))
await postgres?.remove()
console.log(`${total - failed.length} of ${total} files passed${failed.length ? `. Failed: ${failed.join(' ')}` : ''}`)
process.exit(failed.length ? 1 : 0)
