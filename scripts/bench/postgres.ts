import { mkdirSync } from 'node:fs'
import { join } from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'
import { fileURLToPath } from 'node:url'
import { createDatabase, freePort, startPostgres, startRedis } from '../../test/support/servers.js'
import { type Child, startChild } from './child.js'
import { bareRoundTrip, lockWaits, serverCost } from './database-server.js'
import { median, percentile, show, showAtLeast } from './figures.js'
import { type Effort, Rig } from './rig.js'
import { type GatewayOptions, gateway, type Setting } from './subjects.js'

const DELAY_MS = 2
const NUMBERS = 10
const LIGHT_RATE = 10
const LIGHT_TURNS = 30
const HELD_TURNS = 10
/** Well within the time for which a node and the server put up with an open transaction. */
const LONGEST_HOLD_MS = 2000
const STORES_AN_EVENT = 'insert into "?events'

interface Counts {
  trips: number
  statements: number
}

/** What a cluster node is started with, and the relay that it reaches its database through. */
interface Node {
  relay: Child
  /** Past the relay. */
  directUrl: string
  options: GatewayOptions
}

/** Cluster nodes whose database is 2 ms away: one against SQLite, and then two against each other. */
export async function measurePostgres(program: string, effort: Effort): Promise<void> {
  const [postgres, redis] = await Promise.all([startPostgres({ durable: true }), startRedis()])
  const relays: Child[] = []
  const nodeOn = async (DATABASE_URL: string): Promise<Node> => {
    const args = ['--import', import.meta.resolve('tsx'), fileURLToPath(new URL('relay.mjs', import.meta.url))]
    const relay = await startChild(process.execPath, args, { DATABASE_URL }, /relaying at (\S+)\n/)
    relays.push(relay)
    const cluster = { redisUrl: redis.url, port: await freePort() }
    return { relay, directUrl: DATABASE_URL, options: { databaseUrl: relay.greeting[1], cluster } }
  }
  try {
    await againstSqlite(program, effort, await nodeOn(await createDatabase(postgres.url)))
    const shared = await createDatabase(postgres.url)
    await twoNodes(program, effort, await nodeOn(shared), await nodeOn(shared))
  } finally {
    await Promise.all(relays.map((relay) => relay.stop('SIGKILL')))
    await Promise.all([postgres.remove(), redis.stop()])
  }
}

async function againstSqlite(program: string, effort: Effort, { relay, directUrl, options }: Node): Promise<void> {
  const clusterNode = (setting: Setting) => gateway(setting, options)
  await Rig.run(program, effort, gateway, (sqlite) =>
    Rig.run(program, effort, clusterNode, async (node) => {
      for (const rig of [sqlite, node]) {
        await rig.grow(NUMBERS)
        await rig.warmUp()
        await rig.newChats()
      }
      await relay.ask('delay', DELAY_MS)
      show('a bare round trip through the relay', await bareRoundTrip(options.databaseUrl), 'ms')
      await saturated(sqlite, node, relay, effort)
      const turns = 2 * effort.flatOutTurns
      const cost = await serverCost(directUrl, () => node.traffic.flatOut(turns))
      show('the server: CPU per turn at saturation', cost.cpuMs / turns, 'ms')
      show('the server: commits per turn', cost.commits / turns, '')
      show('the server: write-ahead log per turn', cost.walBytes / turns / 1000, 'kB')
      await lightLoad(sqlite, node, relay, effort)
      await node.quiet()
      const idle = await counted(relay, () => sleep(4000))
      show('PostgreSQL: round trips of an idle node', idle.trips / 4, '/s')
    }),
  )
}

async function saturated(sqlite: Rig, node: Rig, relay: Child, { rounds, flatOutTurns }: Effort): Promise<void> {
  const results = []
  while (results.length < rounds) {
    results.push({ near: await sqlite.saturated(), far: await counted(relay, () => node.saturated()) })
  }
  type Round = (typeof results)[number]
  const typical = (figure: (round: Round) => number): number => median(results.map(figure))
  const figures = {
    near: typical(({ near }) => near.perSecond),
    far: typical(({ far }) => far.result.perSecond),
    ratio: typical(({ near, far }) => far.result.perSecond / near.perSecond),
    nearCpu: typical(({ near }) => near.cpuMs),
    farCpu: typical(({ far }) => far.result.cpuMs),
    trips: typical(({ far }) => far.trips / flatOutTurns),
  }
  show('SQLite: turns at saturation', figures.near, '/s')
  show('PostgreSQL: turns at saturation', figures.far, '/s')
  showAtLeast('PostgreSQL against SQLite', figures.ratio, 'x', 0.5, 0.9)
  show('SQLite: CPU per turn at saturation', figures.nearCpu, 'ms')
  show('PostgreSQL: CPU per turn at saturation', figures.farCpu, 'ms')
  show('PostgreSQL: round trips a turn at saturation', figures.trips, '', 15, 6)
}

/** Turns so far apart that they share no commit. The node's own upkeep is counted against them. */
async function lightLoad(sqlite: Rig, node: Rig, relay: Child, { rounds }: Effort): Promise<void> {
  const latencies = { near: [] as number[], far: [] as number[] }
  const all = { trips: 0, statements: 0 }
  for (let round = 0; round < rounds; round++) {
    latencies.near.push(...(await sqlite.traffic.paced(LIGHT_TURNS, LIGHT_RATE)))
    const { result, trips, statements } = await counted(relay, () => node.traffic.paced(LIGHT_TURNS, LIGHT_RATE))
    latencies.far.push(...result)
    all.trips += trips
    all.statements += statements
  }
  const load = `at ${LIGHT_RATE} a second`
  show(`PostgreSQL: round trips a turn ${load}`, all.trips / latencies.far.length, '', 15, 6)
  show(`PostgreSQL: statements a turn ${load}`, all.statements / latencies.far.length, '')
  show(`SQLite: message to webhook ${load}, median`, median(latencies.near), 'ms')
  show(`PostgreSQL: message to webhook ${load}, median`, median(latencies.far), 'ms', 25)
  show('PostgreSQL: the same, 99th percentile', percentile(latencies.far, 0.99), 'ms')
}

/** The work's result, and what went through the relay during it and for the last receipts after it. */
async function counted<T>(relay: Child, work: () => Promise<T>): Promise<Counts & { result: T }> {
  await relay.ask('takeCounts')
  const result = await work()
  await sleep(100)
  return { ...(await relay.ask<Counts>('takeCounts')), result }
}

async function twoNodes(program: string, effort: Effort, first: Node, second: Node): Promise<void> {
  let shared!: Setting
  const firstNode = (setting: Setting) => {
    shared = setting
    return gateway(setting, first.options)
  }
  await Rig.run(program, effort, firstNode, async (rig) => {
    const dataDir = join(shared.dataDir, 'second')
    mkdirSync(dataDir)
    const other = await gateway({ ...shared, dataDir }, second.options).start()
    try {
      await rig.grow(NUMBERS)
      await rig.newChats()
      await rig.traffic.flatOut(effort.flatOutTurns)
      for (const { relay } of [first, second]) await relay.ask('delay', DELAY_MS)
      const waiting = await lockWaits(first.directUrl, () => rig.traffic.flatOut(2 * effort.flatOutTurns))
      show('two busy nodes: share of the time that a lock is awaited', waiting * 100, '%', 5)
      await besideOpenTransaction(rig, first.relay, effort.rounds)
    } finally {
      await other.stop('SIGKILL')
    }
  })
}

/** The second node's turns while the first has stored an event and not committed it, against its turns otherwise. */
async function besideOpenTransaction(rig: Rig, firstRelay: Child, rounds: number): Promise<void> {
  const onFirst = (await rig.subject.ownNumbers?.()) ?? []
  const onSecond = rig.numbers.filter((number) => !onFirst.includes(number))
  if (!onFirst.length || !onSecond.length) throw new Error('the numbers were not spread over both nodes')
  const timeOfSecond = async (): Promise<number> => {
    const startedAt = performance.now()
    await rig.traffic.flatOut(HELD_TURNS, onSecond)
    return performance.now() - startedAt
  }
  const ratios: number[] = []
  let endedMeanwhile = 0
  while (ratios.length < rounds) {
    const free = await timeOfSecond()
    const held = firstRelay.ask('holdCommit', STORES_AN_EVENT)
    const heldTurn = rig.traffic.flatOut(1, onFirst)
    if (await Promise.race([held.then(() => false), heldTurn.then(() => true)])) throw new Error('no commit was held')
    const beside = timeOfSecond()
    if (await Promise.race([beside, sleep(LONGEST_HOLD_MS)])) endedMeanwhile++
    await firstRelay.ask('release')
    ratios.push((await beside) / free)
    await heldTurn
  }
  show("one node's turns beside the other's open transaction take", median(ratios), 'x')
  showAtLeast('rounds in which they ended before it did', (endedMeanwhile / rounds) * 100, '%', 100)
}
