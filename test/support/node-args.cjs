const { join } = require('node:path')

/** Where `npm run coverage` has each process leave its counts. */
const COVERAGE_DIR = process.env.TEST_COVERAGE_DIR

/** What Node is started with, for a test file and for each gateway that it starts. */
const NODE_ARGS = COVERAGE_DIR ? ['--require', require.resolve('./record-coverage.cjs')] : []

/** From version 22, Node can keep what it has compiled for the next process. That would blur the coverage. */
const NODE_VARIABLES = COVERAGE_DIR
  ? { TEST_COVERAGE_DIR: COVERAGE_DIR }
  : { NODE_COMPILE_CACHE: join(__dirname, '../../.test-build/compile-cache') }

module.exports = { COVERAGE_DIR, NODE_ARGS, NODE_VARIABLES }
