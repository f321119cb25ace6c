// Runs tap with every process counting what it executes, and reports on all of src/. Arguments go to tap.
import { spawnSync } from 'node:child_process'
import { mkdirSync, readdirSync, readFileSync, rmSync } from 'node:fs'
import { resolve } from 'node:path'

const counts = resolve('coverage/counts')
rmSync('coverage', { recursive: true, force: true })
mkdirSync(counts, { recursive: true })

const run = (tool, args, env) =>
  spawnSync(`node_modules/.bin/${tool}`, args, { stdio: 'inherit', env: { ...process.env, ...env } }).status ?? 1

/** A source file of types alone compiles to nothing that could run. */
const isEmpty = (name) =>
  !readFileSync(`dist/${name}`, 'utf8')
    .replace(/\/\*[\s\S]*?\*\/|\/\/.*|export \{\};/g, '')
    .trim()
const typesOnly = readdirSync('dist', { recursive: true }).filter((name) => name.endsWith('.js') && isEmpty(name))

// Naming any exclusion replaces those of .taprc, so the tests of PostgreSQL and clusters run too.
const tested = run('tap', ['--exclude=**/!(*.test).*', ...process.argv.slice(2)], { TEST_COVERAGE_DIR: counts })
const reported = run('c8', [
  'report',
  `--temp-directory=${counts}`,
  '--merge-async',
  // A file that no test loads counts as not covered.
  '--all',
  '--src=dist',
  '--include=dist/**/*.js',
  '--exclude=dist/{web,generated}/**',
  ...typesOnly.map((name) => `--exclude=dist/${name}`),
  '--reporter=text',
  '--reporter=lcov',
])
process.exit(tested || reported)
