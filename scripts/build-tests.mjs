// Compiles test/ into .test-build/, where the tests import the build instead of the sources. tap runs this first.
import { spawnSync } from 'node:child_process'
import { cpSync, existsSync, readdirSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { build } from 'esbuild'
import { COMPILED } from '../test/support/libraries.cjs'
import { NODE_ARGS, NODE_VARIABLES } from '../test/support/node-args.cjs'
import { buildLibraries, writeWithFolder } from './build-libraries.mjs'

const OUT = '.test-build'

/** What the package ships is copied here unchanged, where it finds the joined libraries. */
const PACKAGE = join(OUT, 'package')

const filesIn = (folder, pattern) => readdirSync(folder, { recursive: true }).filter((name) => pattern.test(name))

const { outputFiles } = await build({
  entryPoints: filesIn('test', /\.ts$/).map((name) => join('test', name)),
  outbase: 'test',
  outdir: OUT,
  format: 'esm',
  target: 'es2023',
  write: false,
}).catch(() => process.exit(1))
for (const { path, text } of outputFiles) writeWithFolder(path, text.replaceAll('../src/', 'package/dist/'))
for (const name of filesIn('test', /\.[cm]js$/)) cpSync(join('test', name), join(OUT, name))

const shipped = JSON.parse(readFileSync('package.json', 'utf8')).files.map((pattern) => pattern.split('/')[0])
for (const name of new Set(['package.json', ...shipped])) cpSync(name, join(PACKAGE, name), { recursive: true })

const built = filesIn('dist', /^(?!web).*\.js$/).map((name) => readFileSync(join('dist', name), 'utf8'))
await buildLibraries([...built, ...outputFiles.map(({ text }) => text)])

// Should this fail, the tests will say why.
const warmUp = [...NODE_ARGS, join(OUT, 'support/warm-up.js')]
if (!existsSync(COMPILED))
  spawnSync(process.execPath, warmUp, { env: NODE_VARIABLES, stdio: 'ignore', timeout: 120_000 })
