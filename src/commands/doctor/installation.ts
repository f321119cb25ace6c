import { Semaphore } from 'async-mutex'
import { SetupError } from '../../platform/base/errors.js'
import type { Config } from '../../platform/config.js'
import { readVault } from '../../platform/db/reseal.js'
import { HttpClient } from '../../platform/net/http-client.js'
import { visitDatabase } from './database.js'
import { failure, fine, type Report } from './finding.js'
import { listHooks } from './hooks.js'
import { checkClock, checkDisk, checkFfmpeg, checkMediaStore, checkSettings, type OtherClock } from './machine.js'
import { checkAddress, checkHook, checkRedis, type Hook } from './network.js'

const PARALLEL_HOOKS = 16

async function checkDatabase(
  config: Config,
  report: Report,
  clocks: OtherClock[],
): Promise<{ hooks: Hook[]; lastEventAt?: number }> {
  let close = async (): Promise<void> => {}
  try {
    const visit = await visitDatabase(config)
    close = async () => visit?.db.destroy()
    if (visit?.aheadMs !== undefined) clocks.push({ of: 'PostgreSQL', aheadMs: visit.aheadMs })
    if (visit?.hasTables) {
      const { db } = visit
      const hooks = await listHooks(config, { db, vault: await readVault(db, config) })
      const last = await db.selectFrom('events').select('at').orderBy('seq', 'desc').limit(1).executeTakeFirst()
      report.add('database', fine(visit.about))
      return { hooks, lastEventAt: last?.at }
    }
    report.add('database', fine(`${visit?.about ?? `There is none in ${config.dataDir}`}. The first start sets it up.`))
  } catch (error) {
    const forSqlite =
      error instanceof SetupError ? undefined : 'If the file is damaged, put a backup in place with wagate restore.'
    report.add(
      'database',
      failure(
        error,
        config.databaseUrl ? 'Check DATABASE_URL and ENCRYPTION_KEY, and that the server runs.' : forSqlite,
      ),
    )
  } finally {
    await close()
  }
  return { hooks: await listHooks(config) }
}

/** Looks at all that a gateway depends on, whether or not one is running. */
export async function checkInstallation(config: Config, report: Report): Promise<void> {
  const http = new HttpClient(config.allowHosts, config.proxies)
  const clocks: OtherClock[] = []
  report.add('settings', ...checkSettings(config))
  const { hooks, lastEventAt } = await checkDatabase(config, report, clocks)
  report.add('Redis', config.cluster ? await checkRedis(config.cluster.redisUrl) : fine('A single gateway needs none'))
  report.add('media store', await checkMediaStore(config).catch(failure))
  report.add('ffmpeg', checkFfmpeg(config))
  report.add('disk', checkDisk(config.dataDir, 'DATA_DIR'))
  report.add('public address', await checkAddress(http, config))
  const slots = new Semaphore(PARALLEL_HOOKS)
  const findings = await Promise.all(hooks.map((hook) => slots.runExclusive(() => checkHook(http, hook, clocks))))
  report.add('webhook', ...(findings.length ? findings : [fine('None is set')]))
  report.add('clock', checkClock(clocks, lastEventAt))
  await http.close()
}
