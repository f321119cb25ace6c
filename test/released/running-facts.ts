import { mkdtempSync, readFileSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { Client } from '@modelcontextprotocol/sdk/client/index.js'
import { StreamableHTTPClientTransport } from '@modelcontextprotocol/sdk/client/streamableHttp.js'
import { apiClient, linkNumber, ok } from '../support/client.js'
import { until } from '../support/wait.js'
import { importFrom, preload, serve, wagate } from './release.js'
import { DEMANDED } from './spec-facts.js'

const KEY = 'operator-key-for-tests'
const ACCOUNT = '447700900001'
const CUSTOMER = '447700900100'

const SHOW_READS = `process.env = new Proxy(process.env, {
  get(env, name) {
    if (/^[A-Z_]+$/.test(String(name))) process.stderr.write('reads ' + name + '\\n')
    return env[name]
  },
})`

const FAULTS = [
  'refuseSends',
  'loseAcks',
  'loseSends',
  'requestPreKeys',
  'refuseLogins',
  'streamError',
  'drop',
  'unlink',
]

/** The sandbox does not describe its routes, so each is tried with a body that it should take. */
const SANDBOX_CALLS = [
  ['GET', '/'],
  ['GET', '/accounts'],
  ['GET', `/accounts/${ACCOUNT}`],
  ['POST', `/accounts/${ACCOUNT}/code`, { code: 'short' }],
  ['POST', `/accounts/${ACCOUNT}/qr`, { qr: 'no QR' }],
  ['POST', `/phones/${CUSTOMER}/send`, { to: ACCOUNT, text: 'Hello', name: 'Ann' }],
  ['POST', `/accounts/${ACCOUNT}/write`, { to: CUSTOMER, text: 'Hello' }],
  ['POST', `/phones/${CUSTOMER}/tap`, { to: ACCOUNT, messageId: 'none', id: 'yes' }],
  ['GET', `/phones/${CUSTOMER}/messages`],
  ['GET', `/phones/${CUSTOMER}/chats`],
  ['GET', `/phones/${CUSTOMER}/chats/${ACCOUNT}`],
  ...FAULTS.map((type) => ['POST', `/accounts/${ACCOUNT}/faults`, { type, code: 503, times: 1 }]),
]

/** What is inside `message` is WhatsApp's own structure, and what is inside `receipts` depends on the moment. */
function fieldsOf(at, value) {
  if (Array.isArray(value)) return value.flatMap((item) => fieldsOf(`${at}[]`, item))
  if (value?.constructor !== Object || /\.(message|receipts)$/.test(at)) return [at]
  return [at, ...Object.entries(value).flatMap(([name, inner]) => fieldsOf(`${at}.${name}`, inner))]
}

async function sandboxFacts(sandbox) {
  const control = apiClient(() => sandbox.url)
  const facts = []
  for (const [method, path, sent] of SANDBOX_CALLS) {
    const { status, body } = await control.call(method, path, sent)
    const at = `sandbox ${method} ${path} ${sent?.type ? `${sent.type} ` : ''}${status}`
    facts.push(...fieldsOf(body.code ? `${at} ${body.code}` : at, body))
  }
  return facts
}

async function mcpFacts(url) {
  const client = new Client({ name: 'test', version: '1' })
  const requestInit = { headers: { authorization: `Bearer ${KEY}` } }
  await client.connect(new StreamableHTTPClientTransport(new URL('/mcp', url), { requestInit }))
  const { tools } = await client.listTools().finally(() => client.close())
  return tools.flatMap(({ name, inputSchema: { properties = {}, required = [] } }) => [
    `mcp ${name}`,
    ...required.map((field) => `mcp ${name}.${field}${DEMANDED}`),
    ...Object.entries(properties).flatMap(([field, { enum: values = [] }]) => [
      `mcp ${name}.${field}`,
      ...values.map((value) => `mcp ${name}.${field} can be ${value}`),
    ]),
  ])
}

const metricFacts = (text) => [
  ...[...text.matchAll(/^# TYPE (\w+) (\w+)/gm)].map(([, name, type]) => `metric ${name} is a ${type}`),
  ...[...text.matchAll(/^(\w+)\{(.+)\}/gm)].flatMap(([, name, labels]) =>
    labels.split(',').flatMap((label) => (label.startsWith('le=') ? [] : `metric ${name} has ${label}`)),
  ),
]

/** A variable counts if .env.example lists it and the running gateway has looked at it. */
const variableFacts = (root, output) =>
  [...readFileSync(join(root, '.env.example'), 'utf8').matchAll(/^#? ?([A-Z_]+)=/gm)]
    .filter(([, name]) => output.includes(`reads ${name}\n`))
    .map(([, name]) => `variable ${name}`)

/** A flag counts if the help shows it and the command takes it, complaining only of a later one. */
async function commandFacts(root, env) {
  async function run(...args) {
    const command = wagate(root, args, env)
    return { code: await command.exited, output: command.output }
  }
  const facts = []
  for (const word of ['--version', '-v', '--help', '-h', 'help']) {
    if ((await run(word)).code === 0) facts.push(`wagate ${word}`)
  }
  for (const [, name, usage] of (await run('--help')).output.matchAll(/^ +wagate ([a-z-]+)(.*)/gm)) {
    facts.push(`wagate ${name}`)
    const flags = [...usage.matchAll(/(--[a-z-]+)( [A-Z<])?/g)]
    if (!flags.length) continue
    const given = flags.flatMap(([, flag, value]) => (value ? [flag, '1'] : [flag]))
    const { code, output } = await run(name, ...given, '--no-such-flag')
    if (code === 2 && output.includes('--no-such-flag'))
      facts.push(...flags.map(([, flag]) => `wagate ${name} ${flag}`))
  }
  return facts
}

/** What only a running build tells: its commands, variables, metrics, MCP tools and the sandbox's routes. */
export async function runningFacts(root) {
  const sandbox = await (await importFrom(root, 'wagate/sandbox')).startSandbox()
  const env = { ...sandbox.env, DATA_DIR: mkdtempSync(join(tmpdir(), 'wagate-facts-')), PORT: '0', API_KEY: KEY }
  let gateway = null
  try {
    gateway = await serve(root, { ...env, ...preload(SHOW_READS) })
    const api = apiClient(() => gateway.url, KEY)
    await linkNumber(api, sandbox, { phone: ACCOUNT })
    await until(() => sandbox.account(ACCOUNT).online)
    return [
      ...metricFacts(String(await ok(api.get('/metrics')))),
      ...(await mcpFacts(gateway.url)),
      ...(await sandboxFacts(sandbox)),
      ...(await commandFacts(root, env)),
      ...variableFacts(root, gateway.output()),
    ]
  } finally {
    await gateway?.stop('SIGKILL')
    await sandbox.close()
    rmSync(env.DATA_DIR, { recursive: true, force: true })
  }
}
