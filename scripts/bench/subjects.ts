import { join } from 'node:path'
import { fileURLToPath } from 'node:url'
import type { Sandbox } from '../../src/sandbox/index.js'
import { apiClient, instanceClient, liftLimits, ok } from '../../test/support/client.js'
import { until } from '../../test/support/wait.js'
import { type Child, startChild } from './child.js'

const KEY = 'operator-key-for-benchmarks'
const PATIENCE_MS = 300_000

const file = (path: string): string => fileURLToPath(new URL(path, import.meta.url))

export interface Setting {
  node: string
  sandbox: Sandbox
  dataDir: string
  webhookUrl: string
}

/** One of the programs that are compared. */
export interface Subject {
  start(): Promise<Child>
  link(number: string): Promise<void>
  connected(): Promise<number>
  /** Closes a number's socket until `connect`, which dials without the back-off that a lost connection has. */
  disconnect(number: string): Promise<void>
  connect(number: string): Promise<void>
  send(number: string, to: string, text: string): Promise<void>
  /** The numbers that run on this node of a cluster. */
  ownNumbers?(): Promise<string[]>
}

export const baseline = (setting: Setting): Subject => library('baseline.mjs', setting)
/** For turns only. */
export const zapo = (setting: Setting): Subject => library('zapo.mjs', setting)

/** A script that uses a WhatsApp library directly. */
function library(script: string, { node, sandbox, dataDir, webhookUrl }: Setting): Subject {
  let child: Child
  const env = { ...sandbox.env, DATA_DIR: dataDir, WEBHOOK_URL: webhookUrl }
  return {
    async start() {
      child = await startChild(node, [file(script)], env, /ready/)
      return child
    },
    async link(number) {
      await sandbox.account(number).scanQr(await child.ask<string>('qr', number))
      const ready = () => sandbox.account(number).online && child.ask('synced', number)
      await until(ready, `${number} to link`, PATIENCE_MS)
    },
    connected: () => child.ask('connected'),
    disconnect: (number) => child.ask('disconnect', number),
    connect: (number) => child.ask('connect', number),
    send: (number, to, text) => child.ask('send', number, to, text),
  }
}

export interface GatewayOptions {
  databaseUrl?: string
  /** Makes it a node of a cluster. */
  cluster?: { redisUrl: string; port: number }
  /** A body for `PUT /antiban-v2/config`. Without one, anti-ban v2 is off. */
  antiBanV2?: object
  /** Further environment variables. */
  settings?: Record<string, string>
}

export function gateway(
  { node, sandbox, dataDir, webhookUrl }: Setting,
  { databaseUrl, cluster, antiBanV2, settings }: GatewayOptions = {},
): Subject {
  let child: Child
  const ids = new Map<string, string>()
  const api = apiClient(() => child.greeting[1], KEY, undefined)
  const env = {
    ...sandbox.env,
    DATA_DIR: dataDir,
    PORT: '0',
    API_KEY: KEY,
    CONNECT_STAGGER_MS: '0',
    RATE_LIMIT_PER_MINUTE: '0',
    OUTBOUND_ALLOW_HOSTS: '127.0.0.1',
    ...settings,
    ...(databaseUrl && { DATABASE_URL: databaseUrl }),
    ...(cluster && {
      REDIS_URL: cluster.redisUrl,
      PORT: String(cluster.port),
      NODE_URL: `http://127.0.0.1:${cluster.port}`,
      PUBLIC_URL: `http://127.0.0.1:${cluster.port}`,
      MEDIA_DIR: join(dataDir, 'media'),
    }),
  }
  return {
    async start() {
      child = await startChild(node, [file('../../dist/cli.js'), 'serve'], env, /listening on (http\S+)\n/)
      return child
    },
    async link(phone) {
      const { instanceId, pairingCode } = await ok(api.post('/api/onboard', { phone, webhookUrl }, {}))
      ids.set(phone, instanceId)
      const instance = instanceClient(api, instanceId)
      await liftLimits(instance)
      if (antiBanV2) await ok(instance.put('/antiban-v2/config', antiBanV2))
      const account = sandbox.account(phone)
      await account.typeCode(pairingCode)
      await until(() => account.online, `${phone} to link`, PATIENCE_MS)
      await instance.connected()
    },
    connected: async () => (await ok(api.get('/api/health', {}))).instances.connected,
    disconnect: (phone) => ok(instanceClient(api, ids.get(phone)).post('/disconnect', {})),
    connect: (phone) => ok(instanceClient(api, ids.get(phone)).post('/connect', {})),
    send: (phone, to, text) => ok(instanceClient(api, ids.get(phone)).send(to, text, {})),
    async ownNumbers() {
      const nodes: { url: string; instances: string[] }[] = (await ok(api.get('/api/cluster', {}))).nodes
      const own = nodes.find(({ url }) => url === env.NODE_URL)
      return [...ids].filter(([, id]) => own?.instances.includes(id)).map(([phone]) => phone)
    },
  }
}
