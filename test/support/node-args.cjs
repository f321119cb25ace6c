const { statfsSync } = require('node:fs')
const { join } = require('node:path')

/** Where `npm run coverage` has each process leave its counts. */
const COVERAGE_DIR = process.env.TEST_COVERAGE_DIR

/** A test is over before optimising has paid for itself, except in the hottest code. */
const OPTIMISE_LATE =
  Number.parseInt(process.versions.node, 10) < 22
    ? ['--interrupt-budget=4000000']
    : ['--no-maglev', '--invocation-count-for-turbofan=100000']

const COLLECT_SELDOM = ['--min-semi-space-size=16', '--max-semi-space-size=64']

/** What Node is started with, for a test file and for each gateway that it starts. */
const NODE_ARGS = [
  ...OPTIMISE_LATE,
  ...COLLECT_SELDOM,
  ...(COVERAGE_DIR ? ['--require', require.resolve('./record-coverage.cjs')] : []),
]

/** In memory, a commit waits for no disk. A container often has too little room there. */
function roomyMemoryFolder() {
  try {
    const { bavail, bsize } = statfsSync('/dev/shm')
    return bavail * bsize > 2 ** 32 ? '/dev/shm' : undefined
  } catch {
    return undefined
  }
}

const TMPDIR = process.env.TMPDIR ?? roomyMemoryFolder()

const NODE_VARIABLES = {
  ...(TMPDIR && { TMPDIR }),
  // From version 22, Node can keep what it has compiled for the next process. That would blur the coverage.
  ...(COVERAGE_DIR
    ? { TEST_COVERAGE_DIR: COVERAGE_DIR }
    : { NODE_COMPILE_CACHE: join(__dirname, '../../.test-build/compile-cache') }),
}

module.exports = { COVERAGE_DIR, NODE_ARGS, NODE_VARIABLES }
