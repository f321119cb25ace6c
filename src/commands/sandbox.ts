import { messageOf, SetupError } from '../platform/base/errors.js'
import { startSandbox } from '../sandbox/index.js'
import { pathAndOptions } from './arguments.js'
import { stopSignal } from './signals.js'

const USAGE = 'Usage: wagate sandbox [--port N] [--host H] [--strict]'
const OPTIONS = { port: { type: 'string' }, host: { type: 'string' }, strict: { type: 'boolean' } } as const

export async function run(args: string[]): Promise<void> {
  const { path, options } = pathAndOptions(args, OPTIONS, USAGE)
  if (path) throw new SetupError(USAGE)
  const stopped = stopSignal()
  const { port = '3001', host, strict } = options
  const sandbox = await startSandbox({ port: Number(port), host, strict }).catch((error: unknown) => {
    throw new SetupError(`The sandbox cannot listen on --port ${port}: ${messageOf(error)}`)
  })
  sandbox.on('violation', ({ account, rule, detail }) => console.error(`${account} broke the rule ${rule}: ${detail}`))
  const variables = Object.entries(sandbox.env).map(([name, value]) => `  ${name}=${value}`)
  console.log(`The sandbox is listening on ${sandbox.url}. Start a gateway with:\n${variables.join('\n')}`)
  await stopped
  await sandbox.close()
}
