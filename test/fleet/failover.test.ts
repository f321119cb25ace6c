import { setTimeout as sleep } from 'node:timers/promises'
import t from 'tap'
import { startCluster } from '../support/cluster.js'
import { databaseFaults } from '../support/database-faults.js'
import { faultRun, NOTHING_WRONG } from '../support/fault-run.js'
import { missingServers } from '../support/servers.js'
import { until } from '../support/world.js'

// `npm run soak:cluster` runs this at full size.
const full = process.argv.includes('--full')
const size = full ? { numbers: 9, messages: 2000, times: 3 } : { numbers: 3, messages: 200, times: 1 }
const options = { skip: missingServers('PostgreSQL', 'Redis'), timeout: full ? 3_600_000 : 280_000 }
if (full) t.setTimeout(options.timeout)

await t.test(
  'nodes are killed, frozen and restarted, and Redis and PostgreSQL fail in their ways, under traffic both ways',
  options,
  async (t) => {
    const world = await startCluster(t, { CONNECT_STAGGER_MS: '500' }, { delayMs: 2 })
    const { nodes, sandbox } = world

    // The server ends a number's older socket when a newer one logs in. That must only ever meet a frozen node's.
    let frozen = false
    let overlaps = 0
    const watch = (account) => {
      const adopt = account.adopt.bind(account)
      account.adopt = (socket) => {
        if (account.openSockets && !frozen) overlaps++
        adopt(socket)
      }
    }
    const link = world.link
    world.link = (options) => link(options).then((number) => watch(number.account) ?? number)

    /** Resolves when all the numbers of a node that has just failed have logged in elsewhere. */
    async function failOver(node, fail) {
      const { instances } = (await world.describe()).nodes.find(({ url }) => url === node.url)
      const listed = (await world.api.get('/api/instances')).body.instances.filter(({ id }) => instances.includes(id))
      const accounts = listed.flatMap(({ connectedPhone }) => (connectedPhone ? sandbox.account(connectedPhone) : []))
      const failedAt = Date.now()
      await fail()
      await until(
        () => accounts.every(({ loginTimes, online }) => online && loginTimes.at(-1) > failedAt),
        'a failover',
        90_000,
      )
      t.comment(`${accounts.length} numbers were back after ${Date.now() - failedAt} ms`)
    }

    const database = databaseFaults(t, world)
    let redisIsBack = Promise.resolve()
    const strikes = {
      ...database.strikes,
      async 'a node killed'({ number }) {
        const node = await world.ownerOf(number)
        await failOver(node, () => node.stop('SIGKILL'))
        await node.start()
      },
      async 'a node frozen past its lease'({ number }) {
        const node = await world.ownerOf(number)
        await failOver(node, () => {
          node.serving = false
          frozen = true
          node.gateway.child.kill('SIGSTOP')
        })
        const { logins } = number.account
        frozen = false
        node.gateway.child.kill('SIGCONT')
        await until(async () => (await node.api.get('/api/ready')).status === 200)
        node.serving = true
        t.equal(number.account.logins, logins, 'the thawed node does not log in again')
      },
      async 'a rolling restart'() {
        for (const node of nodes) {
          t.equal(await node.stop('SIGTERM'), 0)
          await node.start()
        }
      },
      async 'Redis restarted'() {
        // Traffic goes on while it is down, so the last restart may not have ended.
        await redisIsBack
        await world.redis.stop()
        redisIsBack = sleep(1000).then(world.redis.start)
      },
      async 'PostgreSQL restarted'() {
        await world.postgres.stop()
        await until(() => !sandbox.openSockets, 'every node to close its sockets')
        await sleep(full ? 9000 : 0)
        await world.postgres.start()
      },
    }
    const faults = Object.fromEntries(
      Object.entries(strikes).map(([name, strike]) => [name, { times: size.times, strike }]),
    )
    const { found, seen } = await faultRun(world, {
      ...size,
      seed: Number(process.env.SEED ?? 3),
      faults,
      report: (line) => t.comment(line),
    })
    t.same({ ...found, overlaps }, { ...NOTHING_WRONG, overlaps: 0 })
    database.verify()
    t.comment(JSON.stringify(seen))
  },
)
