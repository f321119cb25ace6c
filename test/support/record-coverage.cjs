// Leaves V8's counts for dist/ in a file when the process exits. NODE_V8_COVERAGE would write every dependency's too.
const { randomUUID } = require('node:crypto')
const { writeFileSync } = require('node:fs')
const { Session } = require('node:inspector')
const { join } = require('node:path')
const { pathToFileURL } = require('node:url')

const BUILD = pathToFileURL(join(__dirname, '../../dist/')).href
/** The tests run an unchanged copy of the build, whose counts are filed under the original. */
const COPY = pathToFileURL(join(__dirname, '../../.test-build/package/dist/')).href
const folder = process.env.TEST_COVERAGE_DIR

if (folder) {
  const session = new Session()
  session.connect()
  session.post('Profiler.enable')
  session.post('Profiler.startPreciseCoverage', { callCount: true, detailed: true })
  process.on('exit', () => {
    session.post('Profiler.takePreciseCoverage', (error, coverage) => {
      if (error) throw error
      const result = coverage.result
        .map((script) => ({ ...script, url: script.url.replace(COPY, BUILD) }))
        .filter(({ url }) => url.startsWith(BUILD))
      writeFileSync(join(folder, `${randomUUID()}.json`), JSON.stringify({ result }))
    })
  })
  // How a test that is done with a gateway ends it at once and still gets its counts.
  process.on('SIGQUIT', () => process.exit())
}
