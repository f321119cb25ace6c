import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs'
import { join, resolve } from 'node:path'
import t from 'tap'
import { writeExport, zip } from '../support/chat-exports.js'
import { Chatwoot } from '../support/chatwoot.js'
import { pdf, picture } from '../support/media-fixtures.js'
import { freePort } from '../support/servers.js'
import { scratch } from '../support/stored.js'
import { spawnCli, until } from '../support/world.js'

/** A sample must not merely end: each of its requests has to succeed. */
const STRICT_CURL = `
curl() {
  local answer
  if answer=$(command curl -sS --fail-with-body "$@") && [[ $answer != *'"success":false'* ]]; then echo "$answer"
  else echo "REFUSED: curl $* $answer" >&2; kill -- -$$; fi
}`

const folder = await scratch(t)
const chatwoot = await Chatwoot.start(t)
const demo = spawnCli(['demo'], {}, { cwd: folder })
t.teardown(() => demo.child.kill() && demo.exited)
const exported = await until(() => /^ {2}(export .*)\n/m.exec(demo.output)?.[1], 'the demo', 240_000)
const PORT = String(await freePort())

symlinkSync(resolve('examples'), join(folder, 'examples'))
for (const [name, content] of Object.entries({
  'invoice.pdf': pdf(2000),
  'logo.png': await picture('png'),
  'rules.csv': 'keyword,topic\nrefund,Billing',
  'chat.zip': zip({
    '_chat.txt': writeExport([['2024-03-15T12:00:00Z', 'Shop', 'Hello']], { timeZone: 'Europe/London' }),
  }),
})) {
  writeFileSync(join(folder, name), content)
}

function commandsOf(page) {
  const blocks = [...readFileSync(join('docs', page), 'utf8').matchAll(/^```sh\n(.*?)^```/gms)].map(
    ([, block]) => block,
  )
  return blocks.filter((block) => /\$WAGATE_URL|\$SANDBOX/.test(block)).join('')
}

const pages = readdirSync('docs').filter((page) => page.endsWith('.md') && commandsOf(page))

await t.test('the pages that call the API are found', async (t) => {
  t.ok(pages.length >= 15 && pages.includes('getting-started.md'))
})

// This one points the demo's number at a webhook that is not there.
for (const page of pages.toSorted((a, b) => Number(a === 'n8n.md') - Number(b === 'n8n.md'))) {
  await t.test(`the commands of ${page} work on the demo`, async (t) => {
    const commands = commandsOf(page).replace(/:(?:4000|5678)\b/g, `:${PORT}`)
    if (/https?:\/\/(?!127\.0\.0\.1|localhost)/.test(commands)) throw new Error('a sample names another host')
    const env = { PATH: process.env.PATH, PORT, CHATWOOT_URL: chatwoot.url, CHATWOOT_TOKEN: 'admin-token' }
    const script = [exported, STRICT_CURL, commands, 'kill $(jobs -p) 2>/dev/null || true'].join('\n')
    const shell = spawn('bash', ['-euc', script], { cwd: folder, env, detached: true, timeout: 120_000 })
    let output = ''
    for (const stream of [shell.stdout, shell.stderr]) stream.on('data', (chunk) => (output += chunk))
    const [code] = await once(shell, 'exit')
    t.equal(code, 0, 'it ends well', { output })
    if (page === 'getting-started.md') t.match(output, 'Your fish & chips are ready.')
  })
}
