// Node spends two seconds finding and compiling the thousands of files of our libraries, in every test and in every
// gateway that a test starts. This joins them into one file, which test/support/libraries.cjs loads already compiled.
import { createHash } from 'node:crypto'
import { existsSync, mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import { dirname, join, relative, resolve } from 'node:path'
import { fileURLToPath, pathToFileURL } from 'node:url'
import { build } from 'esbuild'
import { BUNDLE } from '../test/support/libraries.cjs'

/** Any other package loads as usual. One that reads files from its own folder, or is native, cannot be listed. */
const JOINED = [
  /^@fastify\/(cors|helmet|multipart|static|swagger|websocket)$/,
  /^(@whiskeysockets\/baileys|whatsapp-rust-bridge|selfsigned|libphonenumber-js)$/,
  /^(ajv|ajv-formats|async-mutex|fastify|js-yaml|kysely|lru-cache|pg|pino|prom-client|qrcode|tap|undici|ws)$/,
]

/** The gateway reaches into the one copy of libsignal. The others are native, or optional and not installed. */
const APART = [
  'libsignal',
  'sharp',
  'pg-native',
  'bufferutil',
  'utf-8-validate',
  'jimp',
  'audio-decode',
  'link-preview-js',
]

const FILE_DOMAIN = './test/support/file-domain.cjs'
const FOLDER = dirname(BUNDLE)
const STAMP = join(FOLDER, 'stamp')

const packageOf = (specifier) => /^(@[^/]+\/)?[^/]+/.exec(specifier)[0]
const fileOf = (specifier) => fileURLToPath(import.meta.resolve(specifier))

export function writeWithFolder(path, content) {
  mkdirSync(dirname(path), { recursive: true })
  writeFileSync(path, content)
}

/** Leaves each module the address that it has in node_modules/. */
const ownAddresses = {
  name: 'own-addresses',
  setup: (bundler) =>
    bundler.onLoad({ filter: /\.[cm]?js$/ }, ({ path }) => ({
      contents: readFileSync(path, 'utf8').replaceAll('import.meta.url', JSON.stringify(pathToFileURL(path))),
    })),
}

/** A package that Node finds before the real one, with exactly the exports that Node sees in the real one. */
async function writeFront(specifier, isModule) {
  const folder = join(FOLDER, packageOf(specifier))
  const path = join(folder, specifier.slice(packageOf(specifier).length) || 'index.js')
  const loader = relative(dirname(path), 'test/support/libraries.cjs').replaceAll('\\', '/')
  const names = Object.keys(await import(specifier))
  const named = names.filter((name) => name !== 'default' && name !== 'module.exports')
  const lines = [
    `import libraries from '${loader}'`,
    `const library = libraries.load('${specifier}')`,
    ...named.map((name, at) => `const e${at} = library['${name}']; export { e${at} as '${name}' }`),
    names.includes('default') ? `export default library${isModule ? '.default' : ''}` : '',
  ]
  writeWithFolder(path, lines.join('\n'))
  writeFileSync(join(folder, 'package.json'), JSON.stringify({ type: 'module', main: 'index.js' }))
}

/** Joins the listed libraries that these sources import, unless that has been done. */
export async function buildLibraries(sources) {
  const imported = sources.flatMap((text) => [...text.matchAll(/(?:from |import ?\(?)['"]([@\w][\w./-]*)['"]/g)])
  const specifiers = [...new Set(imported.map(([, specifier]) => specifier))]
    .filter((specifier) => JOINED.some((names) => names.test(packageOf(specifier))))
    .sort()
  const files = ['package-lock.json', FILE_DOMAIN, new URL(import.meta.url)].map((path) => readFileSync(path))
  const inputs = [resolve('.'), specifiers, files]
  const stamp = createHash('sha256').update(inputs.join()).digest('hex')
  if (existsSync(STAMP) && readFileSync(STAMP, 'utf8') === stamp) return

  rmSync(FOLDER, { recursive: true, force: true })
  const entries = specifiers.map((each) => `exports['${each}'] = () => require(${JSON.stringify(fileOf(each))})`)
  const { metafile } = await build({
    stdin: { contents: entries.join('\n'), resolveDir: '.' },
    outfile: BUNDLE,
    bundle: true,
    platform: 'node',
    // As Node itself resolves them.
    conditions: [],
    mainFields: ['main'],
    external: APART,
    alias: { 'async-hook-domain': FILE_DOMAIN },
    supported: { 'dynamic-import': false },
    minifyWhitespace: true,
    lineLimit: 200,
    legalComments: 'none',
    metafile: true,
    plugins: [ownAddresses],
    logLevel: 'error',
  })
  // Importing tap starts the clock of a test, which would fail this script on a slow machine.
  process.env.TAP_TIMEOUT = '0'
  const formats = new Map(Object.entries(metafile.inputs).map(([path, { format }]) => [resolve(path), format]))
  for (const specifier of specifiers) await writeFront(specifier, formats.get(fileOf(specifier)) === 'esm')
  writeFileSync(STAMP, stamp)
}
