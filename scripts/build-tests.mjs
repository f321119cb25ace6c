// Compiles test/ into .test-build/, where the tests import the build instead of the sources. tap runs this first.
import { copyFileSync, mkdirSync, readdirSync, writeFileSync } from 'node:fs'
import { dirname, join } from 'node:path'
import { build } from 'esbuild'

const OUT = '.test-build'

const named = (pattern) => readdirSync('test', { recursive: true }).filter((name) => pattern.test(name))

function withFolder(path) {
  mkdirSync(dirname(path), { recursive: true })
  return path
}

const { outputFiles } = await build({
  entryPoints: named(/\.ts$/).map((name) => join('test', name)),
  outbase: 'test',
  outdir: OUT,
  format: 'esm',
  target: 'es2023',
  write: false,
}).catch(() => process.exit(1))
for (const { path, text } of outputFiles) writeFileSync(withFolder(path), text.replaceAll('../src/', '../dist/'))
for (const name of named(/\.[cm]js$/)) copyFileSync(join('test', name), withFolder(join(OUT, name)))
