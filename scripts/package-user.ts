// A user's program, which check-package.sh compiles and runs beside an installed tarball.
import assert from 'node:assert/strict'
import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { createInterface } from 'node:readline'
import { createClient, type GatewayEvent, unwrap } from 'wagate/client'
import { type Sandbox, startSandbox } from 'wagate/sandbox'

/** Compiles only when `Type` is known: a missing declaration file would leave it `any`. */
type Known<Type> = 0 extends 1 & Type ? never : true
export const typed: [Known<GatewayEvent>, Known<ReturnType<Sandbox['phone']>['inbox']>] = [true, true]

const apiKey = 'key-for-the-package-check'
const sandbox = await startSandbox({ strict: true })
const gateway = spawn('node_modules/.bin/wagate', ['serve'], {
  env: { PATH: process.env.PATH, ...sandbox.env, PORT: '0', API_KEY: apiKey, LOG_LEVEL: 'error' },
  stdio: ['ignore', 'pipe', 'inherit'],
})
process.on('exit', () => gateway.kill('SIGKILL'))
setTimeout(() => assert.fail('the check took more than two minutes'), 120_000)

let url = ''
for await (const line of createInterface(gateway.stdout)) {
  url = /listening on (\S+)/.exec(line)?.[1] ?? ''
  if (url) break
}
assert.ok(url, 'serve did not start')

for (const path of ['/', '/link', '/docs/']) {
  const page = await fetch(url + path)
  assert.equal(page.status, 200, path)
  const script = /<script[^>]* src="([^"]+)"/.exec(await page.text())?.[1]
  assert.ok(script, `${path} has no script`)
  assert.equal((await fetch(new URL(script, page.url))).status, 200, script)
}

const tools = await fetch(`${url}/mcp`, {
  method: 'POST',
  headers: { 'x-api-key': apiKey, 'content-type': 'application/json', accept: 'application/json, text/event-stream' },
  body: JSON.stringify({ jsonrpc: '2.0', id: 1, method: 'tools/list' }),
})
assert.match(await tools.text(), /send_message/)

const wagate = createClient({ url, apiKey })
const { instanceId, pairingCode } = await unwrap(wagate.POST('/api/onboard', { body: { phone: '447700900001' } }))
assert.ok(pairingCode)
await sandbox.account('447700900001').typeCode(pairingCode)
const received = once(sandbox, 'received')
await wagate.send(instanceId, { to: '447700900123', message: 'From the package', queue: true })
assert.equal((await received)[1].text, 'From the package')

gateway.kill()
assert.deepEqual(await once(gateway, 'exit'), [0, null])
process.exit(0)
