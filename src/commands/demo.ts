import { mkdtemp, rm } from 'node:fs/promises'
import type { Server } from 'node:http'
import type { AddressInfo } from 'node:net'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { SetupError } from '../platform/base/errors.js'
import { type Sandbox, startSandbox } from '../sandbox/index.js'
import { pathAndOptions } from './arguments.js'
import { startDemoBot } from './demo/bot.js'
import { DemoGateway } from './demo/gateway.js'
import { answerAtOnce, BUSINESS, CUSTOMER, Story } from './demo/story.js'
import { stopSignal } from './signals.js'

const USAGE = 'Usage: wagate demo [--port N] [--exit]'
const SECOND_NUMBER = '447700900101'

/** A second number, left for the reader to link. */
async function linkToTry({ api }: DemoGateway, webhookUrl: string): Promise<string> {
  const { instance } = await api<{ instance: { id: string } }>('/api/instances', { name: 'Demo shop', webhookUrl })
  await answerAtOnce(api, instance.id)
  return (await api<{ linkUrl: string }>(`/api/instances/${instance.id}/link-url`, { phone: SECOND_NUMBER })).linkUrl
}

const nextSteps = ({ url, key }: DemoGateway, sandbox: Sandbox, linkUrl: string, instanceId: string): string => `
It stays up until Ctrl-C, and then deletes its data. No WhatsApp account is involved.
  Console     ${url}/#key=${key}
  Phones      ${sandbox.url}/
  Link page   ${linkUrl}
  Docs        ${url}/docs
  API key     ${key}

Open the console and the phones side by side, and write "menu" as the customer. To link a second number,
open the link page, choose "Link another number" on the phones, and type the code.

Or send as the business, write as the customer, and read the customer's phone:
  curl ${url}/api/send -H "X-API-Key: ${key}" -d to=${CUSTOMER} --data-urlencode message=Hello
  curl ${sandbox.url}/phones/${CUSTOMER}/send -H "Content-Type: application/json" -d '{"to":"${BUSINESS}","text":"Hi"}'
  curl ${sandbox.url}/phones/${CUSTOMER}/messages

The commands in the manual work once you have pasted this into another terminal:
  export WAGATE_URL=${url} WAGATE_API_KEY=${key} WAGATE_INSTANCE=${instanceId} SANDBOX=${sandbox.url}
`

/** Reads no settings from the environment, so it cannot touch a real deployment's data or numbers. */
export async function run(args: string[]): Promise<void> {
  const { path, options } = pathAndOptions(args, { port: { type: 'string' }, exit: { type: 'boolean' } }, USAGE)
  if (path) throw new SetupError(USAGE)
  const stopped = stopSignal()
  const dataDir = await mkdtemp(join(tmpdir(), 'wagate-demo-'))
  const sandbox = await startSandbox({ strict: true })
  const gateway = new DemoGateway({
    ...sandbox.env,
    DATA_DIR: dataDir,
    PORT: options.port ?? '0',
    LOG_LEVEL: 'error',
    OUTBOUND_ALLOW_HOSTS: '127.0.0.1,localhost',
  })
  const story = new Story(gateway, sandbox)
  let bot: Server | undefined
  try {
    await gateway.start()
    bot = await startDemoBot(gateway.api, (text) => story.tell('webhook got', text))
    const webhookUrl = `http://127.0.0.1:${(bot.address() as AddressInfo).port}/`
    if ((await Promise.race([story.play(webhookUrl), stopped])) || options.exit) return
    console.log(nextSteps(gateway, sandbox, await linkToTry(gateway, webhookUrl), story.instanceId))
    await stopped
  } finally {
    await gateway.stop('SIGTERM')
    await sandbox.close()
    bot?.close()
    await rm(dataDir, { recursive: true, force: true })
  }
}
