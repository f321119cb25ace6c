import { mkdtempSync, readFileSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import t from 'tap'
import { runCli } from '../support/gateway.js'

const DATA_DIR = mkdtempSync(join(tmpdir(), 'wagate-test-'))
t.teardown(() => rmSync(DATA_DIR, { recursive: true, force: true }))
const { version } = JSON.parse(readFileSync(new URL('../../package.json', import.meta.url), 'utf8'))

for (const [args, code, output, env] of [
  [['--version'], 0, new RegExp(`^${version}\n$`)],
  [['--help'], 0, /wagate serve\n.*wagate to-postgres\n/s],
  [['backup', '--help'], 0, /^Usage:\n {2}wagate backup [^\n]*\n[^\n]*\n\nSettings/],
  [[], 2, /^Usage:/],
  [['launch'], 2, /no command "launch"/],
  [['serve', '--port', '80'], 2, /takes no arguments.*environment/s],
  [['backup', '--fast'], 2, /--fast.*Usage: wagate backup/s],
  [['backup'], 1, /^There is no database in [^\n]*\n$/],
  [['serve'], 1, /^PORT must be [^\n]*\n$/, { PORT: 'eighty' }],
]) {
  await t.test(`wagate ${args.join(' ')} exits with ${code}`, async (t) => {
    const run = await runCli(args, { DATA_DIR, WHATSAPP_WS_URL: 'ws://127.0.0.1:1', ...env })
    t.equal(run.code, code)
    t.match(run.output, output)
  })
}
