import { existsSync } from 'node:fs'
import { join } from 'node:path'
import { createClient } from '../client/index.js'
import { SetupError } from '../platform/base/errors.js'
import { SECOND } from '../platform/base/time.js'
import type { Config } from '../platform/config.js'
import { localUrl } from '../platform/net/local-url.js'
import { operatorKey } from '../records/tenants/operator-key.js'
import { pathAndOptions } from './arguments.js'
import { Report } from './doctor/finding.js'
import { checkInstallation } from './doctor/installation.js'
import { tryPhone } from './doctor/phone.js'

const USAGE = 'Usage: wagate doctor [--instance ID --to NUMBER [--trace FILE] [--wait SECONDS] [--url URL]]'

const TEXT = { type: 'string' } as const

export async function run(args: string[], config: Config): Promise<void> {
  const { path, options } = pathAndOptions(
    args,
    { instance: TEXT, to: TEXT, trace: TEXT, wait: TEXT, url: TEXT },
    USAGE,
  )
  if (!args.length) {
    const report = new Report()
    await checkInstallation(config, report)
    if (report.failures) throw new SetupError(`\nChecks that failed: ${report.failures}`)
    return
  }
  const { instance: instanceId, to, trace: traceFile, wait = '300', url = localUrl(config.host, config.port) } = options
  if (path || !instanceId || !to || !/^[1-9]\d{0,3}$/.test(wait) || !/^https?:\/\/./.test(url))
    throw new SetupError(USAGE)
  if (!config.apiKey && !existsSync(join(config.dataDir, 'api-key'))) {
    throw new SetupError("Set API_KEY, or DATA_DIR to the running gateway's.")
  }
  const client = createClient({ url, apiKey: operatorKey(config).key })
  const misses = await tryPhone(client, {
    instanceId,
    to,
    traceFile,
    waitMs: Number(wait) * SECOND,
    ffmpeg: config.ffmpegPath,
  })
  console.log('\nDelivered means that the phone has a message, not that it drew it. Look at each one.')
  if (misses)
    throw new SetupError(
      `Rows with a NO: ${misses}. Run it with --trace FILE, and attach that and this table to a report.`,
    )
}
