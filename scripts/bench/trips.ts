// Lists what one steady turn says to PostgreSQL, round trip by round trip. With --single, the node is in no cluster.
import { setTimeout as sleep } from 'node:timers/promises'
import { startRelay } from '../../test/support/database-relay.js'
import { createDatabase, freePort, startPostgres, startRedis } from '../../test/support/servers.js'
import { Rig } from './rig.js'
import { gateway, type Setting } from './subjects.js'

interface Trip {
  connection: number
  at: number
  statements: string[]
}

const TURNS = 20
/** Long enough for the receipts that follow a reply. */
const AFTERMATH_MS = 120
const EFFORT = { rounds: 1, warmUpTurns: 15, pacedTurns: 0, flatOutTurns: 0 }

/** Without its lists of columns, which hide the rest. */
const shortened = (statement: string): string =>
  statement
    .replaceAll('"', '')
    .replace(/\s+/g, ' ')
    .replace(/([\w.$]+, ){3,}/g, '…, ')
    .slice(0, 170)

function print(trips: Trip[]): void {
  for (const [index, { connection, at, statements }] of trips.entries()) {
    console.log(`${index + 1}. at ${(at - (trips[0]?.at ?? 0)).toFixed(0)} ms, on connection ${connection}`)
    for (const statement of statements) console.log(`     ${shortened(statement)}`)
  }
}

const postgres = process.env.TEST_DATABASE_URL ? undefined : await startPostgres()
const redis = process.argv.includes('--single') ? undefined : await startRedis()
const relay = await startRelay(await createDatabase(postgres?.url ?? process.env.TEST_DATABASE_URL))
const cluster = redis && { redisUrl: redis.url, port: await freePort() }
try {
  const make = (setting: Setting) => gateway(setting, { databaseUrl: relay.url, cluster })
  await Rig.run(process.execPath, EFFORT, make, async (rig) => {
    await rig.grow(1)
    await rig.warmUp()
    await rig.quiet()
    relay.delayMs = 2
    relay.takeTrips()
    const turns: Trip[][] = []
    while (turns.length < TURNS) {
      await rig.traffic.flatOut(1)
      await sleep(AFTERMATH_MS)
      turns.push(relay.takeTrips())
    }
    print(turns.toSorted((a, b) => a.length - b.length)[TURNS / 2 - 1] ?? [])
    const trips = turns.flat()
    const statements = trips.flatMap((trip) => trip.statements)
    console.log(`\nThat is the median of ${TURNS} turns. With all that the node does meanwhile, the mean is`)
    console.log(`${trips.length / TURNS} round trips and ${statements.length / TURNS} statements.`)
  })
} finally {
  relay.close()
  await Promise.all([postgres?.remove(), redis?.stop()])
}
process.exit(0)
