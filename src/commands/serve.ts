import { type App, startApp } from '../app.js'
import { messageOf } from '../platform/base/errors.js'
import type { Config } from '../platform/config.js'
import { restrainHeapGrowth } from './heap-growth.js'
import { stopSignal } from './signals.js'
import { containStrayErrors } from './stray-errors.js'

function banner({ url, key, services }: App): string {
  const base = services.config.publicUrl ?? url
  // Printed again only to a terminal: anything else is likely to be a log that is kept.
  const shown = key.origin === 'generated' || (key.origin === 'file' && process.stdout.isTTY)
  const where = key.origin === 'environment' ? 'as set in API_KEY' : `kept in ${key.file}`
  const header = shown ? key.key : key.origin === 'file' ? `$(cat ${key.file})` : '$API_KEY'
  return `
wagate is listening on ${url}
  API key   ${shown ? `${key.key} (${where})` : where}
  Console   ${base}/
  Docs      ${base}/docs

Next, link a number, and type the code you get into WhatsApp > Linked devices > Link with phone number:
  curl ${base}/api/onboard -H "X-API-Key: ${header}" -d phone=<your number with country code>
`
}

export async function run(_args: string[], config: Config): Promise<void> {
  const stopped = stopSignal()
  restrainHeapGrowth()
  const app = await startApp(config)
  const { log, mirror } = app.services
  containStrayErrors(log)
  if (config.reloadOnSighup) {
    process.on('SIGHUP', () =>
      mirror.reload().then(
        (results) => log.info({ results }, 'reloaded instances.json'),
        (error) => log.error(messageOf(error)),
      ),
    )
  }
  console.log(banner(app))
  log.info({ signal: await stopped }, 'stopping')
  await app.close()
}
