import { setTimeout as sleep } from 'node:timers/promises'
import { query, startPostgres } from './servers.js'
import { until } from './wait.js'

const RECOVERY_MS = 30_000
const READ_ONLY_MS = 3000

/** The commits of a turn: the message taken in, its webhook's answer, and the state of the reply. */
const COMMITS = [/insert into "?journal/, /insert into "?sends/, /(update|delete from) "?sends/]

/** A copy of the server that has every commit before the commit is confirmed. */
async function synchronousStandby(t, primary) {
  const standby = await startPostgres({ standbyOf: primary.url })
  t.teardown(standby.remove)
  await query(primary.url, `alter system set synchronous_standby_names = '*'`)
  await query(primary.url, 'select pg_reload_conf()')
  const inStep = async () =>
    (await query(primary.url, `select from pg_stat_replication where sync_state = 'sync' and state = 'streaming'`))
      .length
  await until(inStep, 'the standby to be in step')
  return standby
}

/**
 * What befalls a cluster's database, as strikes for `faultRun`. Each is over once every node is back and every number
 * has answered a message that came after it. `verify` checks those messages at the end.
 */
export function databaseFaults(t, world) {
  const { relay, nodes } = world
  const databaseName = new URL(relay.url).pathname.slice(1)
  const chats = new Map()
  let asked = 0

  /** Writes to every number, and gives a function that tells whether all have answered. */
  async function ask(numbers) {
    const text = `Still there? ${++asked}`
    for (const number of numbers) {
      if (!chats.has(number)) chats.set(number, { customer: world.customer(), replies: [] })
      chats.get(number).replies.push(`Re: ${text}`)
      await chats.get(number).customer.send(number.phone, `${text} ${number.phone}`)
    }
    const replied = ({ customer }) => customer.inbox.some((entry) => entry.text.startsWith(`Re: ${text} `))
    return () => [...chats.values()].every(replied)
  }

  async function everyNodeIsBack(since) {
    const checks = await Promise.all(nodes.map((node) => node.api.get('/api/ready')))
    if (checks.some(({ status }) => status !== 200)) return false
    const renewed = await query(
      new URL(databaseName, world.postgres.url).href,
      `select distinct url from nodes where seen_at > ${since}`,
    )
    return renewed.length === nodes.length
  }

  /** The time is counted from the start of the fault, and no node is restarted. */
  async function recovers(what, numbers, fault) {
    await ask(numbers)
    const struckAt = Date.now()
    await fault()
    const endedAt = Date.now()
    await until(await ask(numbers), `replies after ${what}`, 3 * RECOVERY_MS)
    await until(() => everyNodeIsBack(endedAt), `every node to be back after ${what}`, 3 * RECOVERY_MS)
    const took = Date.now() - struckAt
    t.ok(took <= RECOVERY_MS, `all is at work again after ${what}`, { took })
    t.comment(`recovered from ${what} in ${took} ms`)
  }

  /** Nothing else is written until the replies are there, since later traffic could wake what a lost answer left asleep. */
  async function loseAnswer(numbers, pattern, silent) {
    let lostAt = 0
    void relay.loseCommitAnswer(pattern, { silent }).then(() => (lostAt = Date.now()))
    const answered = await ask(numbers)
    await until(() => lostAt, `a commit of ${pattern}`, 3 * RECOVERY_MS)
    await until(answered, `replies after the lost answer to ${pattern}`, 3 * RECOVERY_MS)
    const took = Date.now() - lostAt
    t.ok(took <= RECOVERY_MS, `every number replies after the lost answer to ${pattern}`, { took })
    t.comment(`recovered from a lost commit answer${silent ? ', in silence,' : ''} in ${took} ms`)
  }

  // Every other time, these two come with no word from the network, as when a machine dies.
  let losses = 0
  let promotions = 0
  const strikes = {
    async 'commit answers lost'({ numbers }) {
      const silent = losses++ % 2 === 1
      for (const pattern of COMMITS) await loseAnswer(numbers, pattern, silent)
    },
    'connections gone silent': ({ numbers }) => recovers('silent connections', numbers, relay.silence),
    'a read-only spell': ({ numbers }) =>
      recovers('a read-only spell', numbers, async () => {
        // Sessions that start meanwhile stay read-only for as long as they last, as they do on a demoted server.
        const database = `alter database ${databaseName}`
        await query(world.postgres.url, `${database} set default_transaction_read_only = on`)
        relay.cut()
        await sleep(READ_ONLY_MS)
        await query(world.postgres.url, `${database} reset default_transaction_read_only`)
      }),
    async 'a standby promoted'({ numbers }) {
      const primary = world.postgres
      world.postgres = await synchronousStandby(t, primary)
      await recovers('a promotion', numbers, async () => {
        if (promotions++ % 2 === 1) relay.silence()
        await primary.stop('SIGQUIT')
        await query(world.postgres.url, 'select pg_promote()')
        relay.pointAt(world.postgres.url)
      })
    },
  }

  function verify() {
    for (const [{ phone }, { customer, replies }] of chats) {
      t.same(
        customer.inbox.map(({ text }) => text),
        replies.map((reply) => `${reply} ${phone}`),
        'each message around a fault of the database has one reply, in order',
      )
    }
  }
  return { strikes, verify }
}
