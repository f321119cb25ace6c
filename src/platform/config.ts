import { existsSync, readFileSync } from 'node:fs'
import { resolve } from 'node:path'
import { parseEnvFile } from './base/env-file.js'
import { messageOf, SetupError } from './base/errors.js'
import { LOG_LEVELS, type LogLevel } from './base/logger.js'
import { type Env, flag, integer, matching, oneOf, type Read, readerOf, text, url } from './config-values.js'
import { type MediaConfig, readMedia, servesMedia } from './media-config.js'
import { type AllowList, parseAllowList } from './net/address-policy.js'
import { PROXY_PROTOCOLS } from './net/dial.js'
import type { Proxies } from './net/proxies.js'

export type { Env }

export interface ClusterConfig {
  redisUrl: string
  nodeUrl: string
  maxInstances: number
}

export interface Config {
  databaseUrl?: string
  cluster?: ClusterConfig
  host: string
  port: number
  publicUrl?: string
  logLevel: LogLevel
  dataDir: string
  apiKey?: string
  encryptionKey?: string
  previousEncryptionKey?: string
  encryptDatabase?: boolean
  allowHosts: AllowList
  proxies?: Proxies
  whatsapp: { url?: string; rootKey?: Buffer; version?: [number, number, number] }
  connectStaggerMs: number
  defaultWebhookUrl?: string
  alertWebhookUrl?: string
  media: MediaConfig
  ffmpegPath: string
  docsRevealPassword?: string
  reloadOnSighup: boolean
  corsOrigins?: string[]
  trustProxy: boolean | number | string
  rateLimitPerMinute: number
}

/** The process's environment over the `.env` file, where there is one. */
export function readEnvironment(file = '.env', env: Env = process.env, warn = console.warn): Env {
  if (!existsSync(file)) return env
  try {
    const { values, warnings } = parseEnvFile(readFileSync(file))
    for (const warning of warnings) warn(`${file}: ${warning}`)
    return { ...values, ...env }
  } catch (error) {
    throw new SetupError(`${file}: ${messageOf(error)}`)
  }
}

function trustProxy(value: string): Config['trustProxy'] {
  if (/^\d+$/.test(value)) return Number(value)
  if (/^(?:true|false)$/i.test(value)) return flag(value)
  if (parseAllowList(value).names.size) throw new Error('must be true, a number of hops, or addresses and CIDR ranges')
  return value
}

/** Machines set these for other programs, so they are neither used nor checked unless the operator asks. */
function readProxies(read: Read): Proxies | undefined {
  const wanted = read('USE_ENV_PROXY', flag)
  const proxyUrl = (value: string): string => url(...PROXY_PROTOCOLS)(value.includes('://') ? value : `http://${value}`)
  const either = (name: string, parse: typeof text) => read(name, parse) ?? read(name.toLowerCase(), parse)
  const secure = either('HTTPS_PROXY', wanted ? proxyUrl : text)
  const plain = either('HTTP_PROXY', wanted ? proxyUrl : text)
  const except = (either('NO_PROXY', text) ?? '')
    .toLowerCase()
    .split(/[\s,]+/)
    .filter(Boolean)
  if (!wanted) return undefined
  if (!secure && !plain) throw new SetupError('USE_ENV_PROXY needs HTTPS_PROXY or HTTP_PROXY')
  return { secure, plain, except }
}

export function parseConfig(env: Env): Config {
  const read = readerOf(env)
  const webUrl = url('http', 'https')
  const secret = matching(/^.{16,}$/, 'at least 16 characters long')

  const whatsappUrl = read('WHATSAPP_WS_URL', url('ws', 'wss'))
  const rootKey = read('WHATSAPP_ROOT_KEY', matching(/^[\da-f]{64}$/i, '64 hexadecimal digits'))
  if (rootKey && !whatsappUrl) throw new SetupError('WHATSAPP_ROOT_KEY is only accepted together with WHATSAPP_WS_URL')
  const version = read('WHATSAPP_VERSION', matching(/^\d+[.,]\d+[.,]\d+$/, 'three numbers, such as 2.3000.1043857760'))
  const encryptionKey = read('ENCRYPTION_KEY', secret)
  const encryptDatabase = read('ENCRYPT_DATABASE', flag)
  if (encryptDatabase && !encryptionKey) throw new SetupError('ENCRYPT_DATABASE needs ENCRYPTION_KEY')
  const dataDir = resolve(read('DATA_DIR', text) ?? 'instances')
  const redisUrl = read('REDIS_URL', url('redis', 'rediss'))
  const nodeUrl = read('NODE_URL', webUrl)?.replace(/\/+$/, '') ?? ''
  const maxInstances = read('NODE_MAX_INSTANCES', integer(0, 1e6)) ?? 1000
  const media = readMedia(read, dataDir, redisUrl ? nodeUrl.replace(/\W+/g, '-') : 'own')
  const clusterNeeds = {
    DATABASE_URL: 'the PostgreSQL database that all nodes share',
    NODE_URL: 'the address at which other nodes reach this one',
    API_KEY: 'the same on every node',
    ...(media.storage === 'local' && {
      MEDIA_DIR:
        'a directory that all nodes share, unless AZURE_STORAGE_CONNECTION_STRING or MEDIA_STORAGE names another store',
    }),
    ...(servesMedia(media) && { PUBLIC_URL: "the load balancer's address, for media URLs" }),
  }
  const missing = Object.entries(clusterNeeds).filter(([name]) => !env[name]?.trim())
  if (redisUrl && missing.length) {
    throw new SetupError(
      `REDIS_URL turns cluster mode on, which also needs:\n${missing.map(([name, why]) => `  ${name}: ${why}`).join('\n')}`,
    )
  }

  return {
    databaseUrl: read('DATABASE_URL', url('postgres', 'postgresql')),
    cluster: redisUrl ? { redisUrl, nodeUrl, maxInstances } : undefined,
    host: read('HOST', text) ?? '127.0.0.1',
    port: read('PORT', integer(0, 65535)) ?? 3000,
    publicUrl: read('PUBLIC_URL', webUrl)?.replace(/\/+$/, ''),
    logLevel: read('LOG_LEVEL', oneOf(LOG_LEVELS)) ?? 'info',
    dataDir,
    apiKey: read('API_KEY', matching(/^[ -~]+$/, 'printable ASCII, since it travels in a header')),
    encryptionKey,
    encryptDatabase,
    previousEncryptionKey: read('ENCRYPTION_KEY_PREVIOUS', secret),
    allowHosts: read('OUTBOUND_ALLOW_HOSTS', parseAllowList) ?? parseAllowList(''),
    proxies: readProxies(read),
    whatsapp: {
      url: whatsappUrl,
      rootKey: rootKey ? Buffer.from(rootKey, 'hex') : undefined,
      version: version?.split(/[.,]/).map(Number) as [number, number, number] | undefined,
    },
    connectStaggerMs: read('CONNECT_STAGGER_MS', integer(0, 600_000)) ?? 500,
    defaultWebhookUrl: read('DEFAULT_WEBHOOK_URL', webUrl),
    alertWebhookUrl: read('ALERT_WEBHOOK_URL', webUrl),
    media,
    ffmpegPath: read('FFMPEG_PATH', text) ?? 'ffmpeg',
    docsRevealPassword: read('DOCS_REVEAL_PASSWORD', text),
    reloadOnSighup: read('WASUP_SIGHUP_BEHAVIOR_RELOAD', flag) ?? false,
    corsOrigins: read('CORS_ORIGINS', (value) => value.split(',').map((origin) => origin.trim().replace(/\/$/, ''))),
    trustProxy: read('TRUST_PROXY', trustProxy) ?? false,
    rateLimitPerMinute: read('RATE_LIMIT_PER_MINUTE', integer(0, 1e9)) ?? 30_000,
  }
}
