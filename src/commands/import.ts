import { existsSync, realpathSync } from 'node:fs'
import { resolve } from 'node:path'
import { Importer, type Outcome } from '../fleet/credential-import/importer.js'
import { type Candidate, findCandidates } from '../fleet/credential-import/source.js'
import { SetupError } from '../platform/base/errors.js'
import { createLogger } from '../platform/base/logger.js'
import type { Config } from '../platform/config.js'
import { openDatabase } from '../platform/db/database.js'
import { DEFAULT_TENANT, Tenants } from '../records/tenants/tenants.js'
import { pathAndOptions } from './arguments.js'

const USAGE = 'Usage: wagate import <dir> [--tenant <tenant id>] [--id <instance id>] [--name <name>]'

const OPTIONS = { tenant: { type: 'string' }, id: { type: 'string' }, name: { type: 'string' } } as const

function named(candidates: Candidate[], id: string | undefined, name: string | undefined): Candidate[] {
  if (id === undefined && name === undefined) return candidates
  const [lone] = candidates
  if (lone && 'folder' in lone && lone.id === undefined) return [{ ...lone, id, row: { name } }]
  throw new SetupError('--id and --name are for a single auth folder. These instances keep their own.')
}

function summarize(outcomes: Outcome[]): void {
  const having = (result: Outcome['result']): Outcome[] => outcomes.filter((outcome) => outcome.result === result)
  const failed = having('not taken')
  console.log(
    `${having('imported').length} imported, ${having('already there').length} already there, ${failed.length} not taken`,
  )
  if (having('imported').length) {
    console.log('Linked numbers connect at the next start. The program that used them before must stay stopped.')
  }
  if (!failed.length) return
  const reasons = failed.map(({ label, detail }) => `  ${label}: ${detail}`)
  throw new SetupError(['These were not taken. Put them right and run the import again:', ...reasons].join('\n'))
}

/** Moves linked numbers in from files. The source is only read. */
export async function run(args: string[], config: Config): Promise<void> {
  const { path, options } = pathAndOptions(args, OPTIONS, USAGE)
  if (!path) throw new SetupError(USAGE)
  const dir = resolve(path)
  const candidates = named(findCandidates(dir), options.id, options.name)
  if (existsSync(config.dataDir) && realpathSync(config.dataDir) === realpathSync(dir)) {
    throw new SetupError(
      `${dir} is also the data directory, and the gateway would write into it. Rename it first, or set another DATA_DIR.`,
    )
  }

  const database = await openDatabase(config, createLogger('silent'))
  try {
    const tenants = await Tenants.load(database.store)
    const tenantId = options.tenant ?? DEFAULT_TENANT
    if (!tenants.get(tenantId))
      throw new SetupError(`There is no tenant ${tenantId}. GET /api/tenants lists their ids.`)
    const importer = await Importer.open({ ...database, tenants, tenantId, allowHosts: config.allowHosts })
    const outcomes: Outcome[] = []
    for (const candidate of candidates) {
      const outcome = await importer.take(candidate)
      outcomes.push(outcome)
      console.log(`[${outcomes.length}/${candidates.length}] ${outcome.label}: ${outcome.result} (${outcome.detail})`)
      for (const warning of outcome.warnings) console.log(`  warning: ${warning}`)
    }
    summarize(outcomes)
  } finally {
    await database.close()
  }
}
