// Loads the libraries that scripts/build-libraries.mjs has joined, with the code that V8 compiled for warm-up.ts.
const { existsSync, readFileSync, writeFileSync } = require('node:fs')
const { createRequire } = require('node:module')
const { dirname, join } = require('node:path')
const { Script } = require('node:vm')

const BUNDLE = join(__dirname, '../../.test-build/node_modules/libraries.cjs')

/** Compiled code fits one version of Node. */
const COMPILED = `${BUNDLE}.${process.version}`

let script
const libraries = {}

function load(specifier) {
  if (!script) {
    script = new Script(`(function (exports, require, __filename, __dirname) {${readFileSync(BUNDLE, 'utf8')}\n})`, {
      filename: BUNDLE,
      cachedData: existsSync(COMPILED) ? readFileSync(COMPILED) : undefined,
    })
    script.runInThisContext()(libraries, createRequire(BUNDLE), BUNDLE, dirname(BUNDLE))
  }
  return libraries[specifier]()
}

/** Keeps every function that has run in this process, so that later ones need not compile it. */
const keepCompiled = () => writeFileSync(COMPILED, script.createCachedData())

module.exports = { BUNDLE, COMPILED, keepCompiled, load }
