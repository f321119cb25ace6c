import { startSandbox } from '../../src/sandbox/index.js'
import './pairing-keys.js'

/** Takes the violations that a test has provoked on purpose off the list, and gives them. */
export const expectViolations = (sandbox) => sandbox.violations.splice(0)

/** Fails the test if a client has broken a rule since the last look. */
export function assertNoViolations(sandbox) {
  const found = expectViolations(sandbox).map(({ rule, detail, stanza }) => `${rule}: ${detail} ${stanza}`)
  if (found.length) throw new Error(`the sandbox found ${found.length} violations:\n${found.slice(0, 5).join('\n')}`)
}

/** A strict sandbox that is closed with the test, and fails it on a violation. */
export async function startStrictSandbox(t, options = {}) {
  const sandbox = await startSandbox({ strict: true, ...options })
  t.teardown(async () => {
    await sandbox.close()
    assertNoViolations(sandbox)
  })
  return sandbox
}
