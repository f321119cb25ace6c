import { existsSync, readFileSync } from 'node:fs'
import { join, resolve } from 'node:path'
import { parseEnvFile } from './base/env-file.js'
import { messageOf, SetupError } from './base/errors.js'
import { LOG_LEVELS, type LogLevel } from './base/logger.js'
import { type AllowList, parseAllowList } from './net/address-policy.js'

export type Env = Record<string, string | undefined>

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
  allowHosts: AllowList
  whatsapp: { url?: string; rootKey?: Buffer; version?: [number, number, number] }
  connectStaggerMs: number
  defaultWebhookUrl?: string
  alertWebhookUrl?: string
  media: {
    storage: 'local' | 'azure' | 'off'
    azureConnectionString?: string
    container: string
    urlTtlHours: number
    dir: string
    /** This process's folder for unfinished transfers, among those of nodes that share `dir`. */
    scratchName: string
  }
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

const text = (value: string): string => value

const integer = (min: number, max: number) => (value: string) => {
  if (!/^\d+$/.test(value) || Number(value) < min || Number(value) > max) {
    throw new Error(`must be a whole number from ${min} to ${max}, not "${value}"`)
  }
  return Number(value)
}

const oneOf =
  <T extends string>(choices: readonly T[]) =>
  (value: string): T => {
    const choice = choices.find((each) => each === value.toLowerCase())
    if (!choice) throw new Error(`must be one of ${choices.join(', ')}, not "${value}"`)
    return choice
  }

const flag = (value: string): boolean => ['1', 'true'].includes(oneOf(['1', 'true', '0', 'false'])(value))

const url =
  (...protocols: string[]) =>
  (value: string): string => {
    if (URL.canParse(value) && protocols.includes(new URL(value).protocol.slice(0, -1))) return value
    throw new Error(`must be a URL that starts with ${protocols.map((each) => `${each}://`).join(' or ')}`)
  }

const matching = (pattern: RegExp, expected: string) => (value: string) => {
  if (!pattern.test(value)) throw new Error(`must be ${expected}`)
  return value
}

function trustProxy(value: string): Config['trustProxy'] {
  if (/^\d+$/.test(value)) return Number(value)
  if (/^(?:true|false)$/i.test(value)) return flag(value)
  if (parseAllowList(value).names.size) throw new Error('must be true, a number of hops, or addresses and CIDR ranges')
  return value
}

export function parseConfig(env: Env): Config {
  function read<T>(name: string, parse: (value: string) => T): T | undefined {
    const value = env[name]?.trim()
    try {
      return value ? parse(value) : undefined
    } catch (error) {
      throw new SetupError(`${name} ${messageOf(error)}`)
    }
  }
  const webUrl = url('http', 'https')
  const secret = matching(/^.{16,}$/, 'at least 16 characters long')

  const whatsappUrl = read('WHATSAPP_WS_URL', url('ws', 'wss'))
  const rootKey = read('WHATSAPP_ROOT_KEY', matching(/^[\da-f]{64}$/i, '64 hexadecimal digits'))
  if (rootKey && !whatsappUrl) throw new SetupError('WHATSAPP_ROOT_KEY is only accepted together with WHATSAPP_WS_URL')
  const version = read('WHATSAPP_VERSION', matching(/^\d+[.,]\d+[.,]\d+$/, 'three numbers, such as 2.3000.1043857760'))
  const azureConnectionString = read('AZURE_STORAGE_CONNECTION_STRING', text)
  const storage =
    read('MEDIA_STORAGE', oneOf(['local', 'azure', 'off'] as const)) ?? (azureConnectionString ? 'azure' : 'local')
  if (storage === 'azure' && !azureConnectionString) {
    throw new SetupError('MEDIA_STORAGE=azure needs AZURE_STORAGE_CONNECTION_STRING')
  }
  const dataDir = resolve(read('DATA_DIR', text) ?? 'instances')
  const redisUrl = read('REDIS_URL', url('redis', 'rediss'))
  const nodeUrl = read('NODE_URL', webUrl)?.replace(/\/+$/, '') ?? ''
  const maxInstances = read('NODE_MAX_INSTANCES', integer(0, 1e6)) ?? 1000
  const clusterNeeds = {
    DATABASE_URL: 'the PostgreSQL database that all nodes share',
    NODE_URL: 'the address at which other nodes reach this one',
    API_KEY: 'the same on every node',
    ...(storage === 'local' && {
      MEDIA_DIR: 'a directory that all nodes share, unless AZURE_STORAGE_CONNECTION_STRING is set',
    }),
    ...(storage === 'local' && { PUBLIC_URL: "the load balancer's address, for media URLs" }),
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
    encryptionKey: read('ENCRYPTION_KEY', secret),
    previousEncryptionKey: read('ENCRYPTION_KEY_PREVIOUS', secret),
    allowHosts: read('OUTBOUND_ALLOW_HOSTS', parseAllowList) ?? parseAllowList(''),
    whatsapp: {
      url: whatsappUrl,
      rootKey: rootKey ? Buffer.from(rootKey, 'hex') : undefined,
      version: version?.split(/[.,]/).map(Number) as [number, number, number] | undefined,
    },
    connectStaggerMs: read('CONNECT_STAGGER_MS', integer(0, 600_000)) ?? 500,
    defaultWebhookUrl: read('DEFAULT_WEBHOOK_URL', webUrl),
    alertWebhookUrl: read('ALERT_WEBHOOK_URL', webUrl),
    media: {
      storage,
      azureConnectionString,
      container:
        read(
          'AZURE_STORAGE_CONTAINER',
          matching(/^[a-z\d][a-z\d-]{2,62}$/, '3 to 63 small letters, digits or dashes'),
        ) ?? 'whatsapp-media',
      dir: resolve(read('MEDIA_DIR', text) ?? join(dataDir, 'media')),
      scratchName: redisUrl ? nodeUrl.replace(/\W+/g, '-') : 'own',
      urlTtlHours: read('MEDIA_URL_TTL_HOURS', integer(1, 87_600)) ?? 168,
    },
    ffmpegPath: read('FFMPEG_PATH', text) ?? 'ffmpeg',
    docsRevealPassword: read('DOCS_REVEAL_PASSWORD', text),
    reloadOnSighup: read('WASUP_SIGHUP_BEHAVIOR_RELOAD', flag) ?? false,
    corsOrigins: read('CORS_ORIGINS', (value) => value.split(',').map((origin) => origin.trim().replace(/\/$/, ''))),
    trustProxy: read('TRUST_PROXY', trustProxy) ?? false,
    rateLimitPerMinute: read('RATE_LIMIT_PER_MINUTE', integer(0, 1e9)) ?? 30_000,
  }
}
