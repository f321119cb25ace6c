import { mkdtemp, rm } from 'node:fs/promises'
import type { Server } from 'node:http'
import type { AddressInfo } from 'node:net'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { type App, startApp } from '../app.js'
import { SetupError } from '../base/errors.js'
import { MINUTE, sleep } from '../base/time.js'
import { parseConfig } from '../config.js'
import { type Sandbox, startSandbox } from '../sandbox/index.js'
import { pathAndOptions } from './arguments.js'
import { startDemoBot } from './demo-bot.js'
import { stopSignal } from './signals.js'
import { containStrayErrors } from './stray-errors.js'

const USAGE = 'Usage: wagate demo [--port N] [--exit]'
const BUSINESS = '447700900100'
const SECOND_NUMBER = '447700900101'
const CUSTOMER = '447700900200'

type Api = <T>(path: string, body?: object, method?: string) => Promise<T>

const apiOf =
  ({ url, key }: App): Api =>
  async <T>(path: string, body?: object, method = 'POST') => {
    const headers = { 'x-api-key': key.key, 'content-type': 'application/json' }
    const response = await fetch(url + path, body ? { method, headers, body: JSON.stringify(body) } : { headers })
    if (!response.ok) throw new SetupError(`${path} answered ${response.status}: ${await response.text()}`)
    return (await response.json()) as T
  }

async function until(what: string, reached: () => unknown): Promise<void> {
  for (const deadline = Date.now() + MINUTE; !(await reached()); await sleep(50)) {
    if (Date.now() > deadline) throw new SetupError(`The demo gave up waiting for ${what}.`)
  }
}

/** Real numbers type and space their messages out, which here would only look slow. */
async function answerAtOnce(api: Api, instanceId: string): Promise<void> {
  const path = `/api/instances/${instanceId}`
  await api(`${path}/behavior`, { typingSimulation: false, delayEnabled: false }, 'PUT')
  await api(`${path}/antiban-v2/config`, { overrides: { minDelayMs: 0, maxDelayMs: 0, maxPerMinute: 60 } }, 'PUT')
}

async function play(api: Api, sandbox: Sandbox, webhookUrl: string): Promise<void> {
  const customer = sandbox.phone(CUSTOMER)
  customer.name = 'Sam'
  sandbox.on('received', (_phone, { text }) => console.log(`   customer got:  ${text}`))

  console.log(`1. POST /api/onboard for +${BUSINESS}`)
  const onboarding = { phone: BUSINESS, name: 'Demo clinic', webhookUrl }
  const { instanceId, pairingCode } = await api<{ instanceId: string; pairingCode: string }>('/api/onboard', onboarding)
  await answerAtOnce(api, instanceId)
  console.log(`   pairing code:  ${pairingCode}\n2. The code is typed on the phone`)
  await sandbox.account(BUSINESS).typeCode(pairingCode)
  await until(
    'the connection',
    async () => (await api<{ status: string }>(`/api/instances/${instanceId}/connection`)).status === 'connected',
  )
  console.log(`   connected:     ${instanceId}\n3. A customer, +${CUSTOMER}, writes, and the echo bot answers`)
  await customer.send(BUSINESS, 'Are you open today?')
  await until('the reply', () => customer.inbox.length > 0)
  console.log('4. POST /api/send')
  await api('/api/send', { to_phone: CUSTOMER, message: 'We are open until six.' })
  await until('the message', () => customer.inbox.length > 1)
}

/** A second number, left for the reader to link. */
async function linkToTry(api: Api, webhookUrl: string): Promise<string> {
  const { instance } = await api<{ instance: { id: string } }>('/api/instances', { name: 'Demo shop', webhookUrl })
  await answerAtOnce(api, instance.id)
  return (await api<{ linkUrl: string }>(`/api/instances/${instance.id}/link-url`, { phone: SECOND_NUMBER })).linkUrl
}

const nextSteps = ({ url, key }: App, sandbox: Sandbox, linkUrl: string): string => `
It stays up until Ctrl-C, and then deletes its data. No WhatsApp account is involved.
  Console     ${url}/#key=${key.key}
  Phones      ${sandbox.url}/
  Link page   ${linkUrl}
  Docs        ${url}/docs
  API key     ${key.key}

Open the console and the phones side by side, and write "menu" as the customer. To link a second number,
open the link page, choose "Link another number" on the phones, and type the code.

Or send as the business, write as the customer, and read the customer's phone:
  curl ${url}/api/send -H "X-API-Key: ${key.key}" -d to=${CUSTOMER} -d message=Hello
  curl ${sandbox.url}/phones/${CUSTOMER}/send -H "Content-Type: application/json" -d '{"to":"${BUSINESS}","text":"Hi"}'
  curl ${sandbox.url}/phones/${CUSTOMER}/messages
`

/** Reads no settings from the environment, so it cannot touch a real deployment's data or numbers. */
export async function run(args: string[]): Promise<void> {
  const { path, options } = pathAndOptions(args, { port: { type: 'string' }, exit: { type: 'boolean' } }, USAGE)
  if (path) throw new SetupError(USAGE)
  const stopped = stopSignal()
  const dataDir = await mkdtemp(join(tmpdir(), 'wagate-demo-'))
  const sandbox = await startSandbox()
  let bot: Server | undefined
  let app: App | undefined
  try {
    const env = {
      ...sandbox.env,
      DATA_DIR: dataDir,
      PORT: options.port ?? '0',
      LOG_LEVEL: 'error',
      OUTBOUND_ALLOW_HOSTS: '127.0.0.1,localhost',
    }
    app = await startApp(parseConfig(env))
    containStrayErrors(app.services.log)
    const api = apiOf(app)
    bot = await startDemoBot(api)
    const webhookUrl = `http://127.0.0.1:${(bot.address() as AddressInfo).port}/`
    const story = play(api, sandbox, webhookUrl)
    if ((await Promise.race([story, stopped])) || options.exit) return
    console.log(nextSteps(app, sandbox, await linkToTry(api, webhookUrl)))
    await stopped
  } finally {
    await app?.close()
    await sandbox.close()
    bot?.close()
    await rm(dataDir, { recursive: true, force: true })
  }
}
