// tap's reporter: a line for each file, with what it skipped and all about what failed. tap's own reporters redraw
// the screen several times a second, also into a log.
import { createInterface } from 'node:readline'

const FILE_RESULT = /^(not ok|ok) \d+ - (.+?)(?: # time=([\d.]+)ms| # (.*))?$/
const ROUTINE = /^\s*(ok |1\.\.|# Subtest|TAP version|$)/

const failed = []
let files = 0
let lines = []
for await (const line of createInterface({ input: process.stdin })) {
  const [, result, name, ms, note] = FILE_RESULT.exec(line) ?? []
  if (!result) {
    // The lines at the margin and two spaces in are tap's own, such as the exit code of the file before.
    if (/^ {4}/.test(line)) lines.push(line)
    else if (/^( {2}(exitCode|signal|expired):|Bail out)/.test(line)) console.log(line)
    continue
  }
  files++
  if (result !== 'ok') failed.push(name)
  console.log(`${result} - ${name} (${note ?? `${Math.round(ms / 1000)} s`})`)
  const shown = (each) => each.includes(' # SKIP') || (result !== 'ok' && !ROUTINE.test(each))
  for (const each of lines.filter(shown)) console.log(each)
  lines = []
}
console.log(`${files - failed.length} of ${files} files passed${failed.length ? `. Failed: ${failed.join(' ')}` : ''}`)
