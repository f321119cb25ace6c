import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs'
import { createRequire } from 'node:module'
import { join } from 'node:path'
import { fileURLToPath, pathToFileURL } from 'node:url'
import { brotliCompressSync, brotliDecompressSync } from 'node:zlib'
import { until } from '../support/wait.js'

export const PROJECT = fileURLToPath(new URL('../../', import.meta.url))

const HERE = join(PROJECT, 'test/released')

/** The folder with what was recorded of a release. */
export const folderOf = (version) => join(HERE, version)

export const RELEASES = readdirSync(HERE).filter((name) => /^\d+\.\d+\.\d+$/.test(name))

/** Each line says how many characters it shares with the one before, which makes the file several times smaller. */
export function writeFacts(version, facts) {
  const lines = [...facts].sort().map((fact, index, all) => {
    let shared = 0
    while (shared < fact.length && fact[shared] === all[index - 1]?.[shared]) shared++
    return `${shared}\t${fact.slice(shared)}`
  })
  mkdirSync(folderOf(version), { recursive: true })
  writeFileSync(join(folderOf(version), 'api.br'), brotliCompressSync(lines.join('\n')))
}

export function readFacts(version) {
  const facts = new Set()
  let fact = ''
  for (const line of String(brotliDecompressSync(readFileSync(join(folderOf(version), 'api.br')))).split('\n')) {
    const [shared, rest] = line.split('\t')
    fact = fact.slice(0, Number(shared)) + rest
    facts.add(fact)
  }
  return facts
}

/** An entry point, such as `wagate/sandbox`, of the built package in `root`. */
export const importFrom = (root, name) =>
  import(pathToFileURL(createRequire(join(root, 'package.json')).resolve(name)).href)

/** The variable that makes a child process run `code` before its own. */
export const preload = (code) => ({ NODE_OPTIONS: `--import=data:text/javascript;base64,${btoa(code)}` })

/** Runs a command of the built package in `root`, with only the given environment. */
export function wagate(root, args, env) {
  const child = spawn(process.execPath, [join(root, 'dist/cli.js'), ...args], {
    cwd: env.DATA_DIR,
    env: { PATH: process.env.PATH, ...env },
  })
  const run = { child, output: '', exited: once(child, 'close').then(([code]) => code) }
  for (const stream of [child.stdout, child.stderr]) stream.on('data', (chunk) => (run.output += chunk))
  return run
}

export async function serve(root, env) {
  const run = wagate(root, ['serve'], env)
  const url = () => /listening on (http\S+)\n/.exec(run.output)?.[1]
  await until(() => url() || run.child.exitCode !== null, 'the gateway to listen', 90_000)
  if (!url()) throw new Error(`the gateway did not start:\n${run.output}`)
  return {
    url: url(),
    output: () => run.output,
    stop(signal = 'SIGTERM') {
      run.child.kill(signal)
      return run.exited
    },
  }
}
