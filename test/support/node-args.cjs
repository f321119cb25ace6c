/** Where `npm run coverage` has each process leave its counts. */
const COVERAGE_DIR = process.env.TEST_COVERAGE_DIR

/** What Node is started with, for a test file and for each gateway that it starts. */
const NODE_ARGS = COVERAGE_DIR ? ['--require', require.resolve('./record-coverage.cjs')] : []

module.exports = { COVERAGE_DIR, NODE_ARGS }
