import { mkdtempSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import tap from 'tap'
import { apiClient, linkNumber } from './client.js'
import { childGateway, inProcessGateway } from './gateway.js'
import { startReceiver } from './receiver.js'
import { testDatabaseUrl } from './servers.js'
import { checkResponse } from './spec-check.js'
import { startStrictSandbox } from './strict.js'

export { runCli, spawnCli } from './gateway.js'
export { Respond, startReceiver } from './receiver.js'
export { expectViolations } from './strict.js'
export { gate, until } from './wait.js'

export const KEY = 'operator-key-for-tests'

/** The options of a test that is about SQLite alone: `t.test(name, sqliteOnly('why'), ...)`. */
export const sqliteOnly = (reason) => ({ skip: Boolean(process.env.TEST_DATABASE_URL) && `SQLite only: ${reason}` })

const QUICK = {
  ackMs: 3000,
  absentMs: 1000,
  undecryptableMs: 3000,
  retryMs: 40,
  poisonHoldMs: 900,
  reconnectScale: 0.02,
}

tap.setTimeout(300_000)
// Baileys leaves timers behind that would keep each test file running for another half minute.
tap.teardown(() => void setTimeout(() => process.exit(), 200).unref())

/**
 * A strict sandbox and a gateway on a data directory of their own, closed with the test.
 * Options: `env`, `timings` (in-process only), `child: true` for a separate process, `start: false`, `sandbox` to share one,
 * `sqlite: true` to stay on SQLite under `npm run test:postgres`.
 */
export async function startWorld(t, options = {}) {
  const sandbox = options.sandbox ?? (await startStrictSandbox(t))
  const dataDir = mkdtempSync(join(tmpdir(), 'wagate-test-'))
  const DATABASE_URL = !options.sqlite && !options.env?.DATABASE_URL && (await testDatabaseUrl())
  const receivers = []
  let numbers = 0
  const world = {
    sandbox,
    dataDir,
    env: {
      ...sandbox.env,
      DATA_DIR: dataDir,
      PORT: '0',
      API_KEY: KEY,
      CONNECT_STAGGER_MS: '0',
      OUTBOUND_ALLOW_HOSTS: '127.0.0.1',
      ...(DATABASE_URL && { DATABASE_URL }),
      ...options.env,
    },
    /** `{ url, output(), stop(signal) }`, with `services` in this process and `child` in another. */
    gateway: undefined,
    get url() {
      return world.gateway.url
    },
    /** `get`, `post`, `put` and `delete` with the operator's key. Every response is checked against openapi.yaml. */
    api: undefined,
    /** The same with another key, or with none. */
    as: (key) => apiClient(() => world.url, key, checkResponse),

    /** `env` changes the environment for this start and later ones. */
    async start(env = {}) {
      Object.assign(world.env, env)
      world.gateway = options.child
        ? await childGateway(world.env, options.spawn)
        : await inProcessGateway(world.env, { ...QUICK, ...options.timings })
    },
    /** `SIGKILL` needs `child: true`. The port changes unless `PORT` is set. */
    async restart(signal = 'SIGTERM', env = {}) {
      await world.gateway.stop(signal)
      await world.start(env)
    },

    async receiver(answer, port) {
      receivers.push(await startReceiver(answer, port))
      return receivers.at(-1)
    },

    /** A number that this world has not used yet. */
    number: () => String(447700900100 + numbers++),
    customer: () => sandbox.phone(world.number()),

    /**
     * Onboards and links a number with a webhook receiver of its own, and gives `{ id, path, phone, account, hook, get,
     * post, put, delete, send, connected }`; the verbs take paths below the instance. Typing, delays and limits are
     * lifted unless `paced` is set. Other options: `answer`, `api`, `phone`, and `onboard` for more fields.
     */
    async link({ answer, api = world.api, phone = world.number(), paced, onboard } = {}) {
      const hook = await world.receiver(answer)
      return { hook, ...(await linkNumber(api, sandbox, { phone, webhookUrl: hook.url, ...onboard }, { paced })) }
    },
  }
  world.api = world.as(KEY)
  t.teardown(async () => {
    await Promise.all(receivers.map((receiver) => receiver.close()))
    await world.gateway?.discard()
    rmSync(dataDir, { recursive: true, force: true })
  })
  if (options.start !== false) await world.start()
  return world
}
