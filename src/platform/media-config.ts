import { join, resolve } from 'node:path'
import { SetupError } from './base/errors.js'
import { integer, matching, oneOf, type Read, text, url } from './config-values.js'

export interface S3Config {
  bucket: string
  region: string
  endpoint?: string
  /** Without them, the SDK looks where AWS's tools do: a profile, or the role of the machine. */
  credentials?: { accessKeyId: string; secretAccessKey: string; sessionToken?: string }
}

export interface MediaConfig {
  storage: 'local' | 'azure' | 's3' | 'off'
  azureConnectionString?: string
  /** Set when Azure is reached as a managed identity. */
  azureIdentity?: { accountUrl: string; clientId?: string }
  /** Set when the store is S3. */
  s3?: S3Config
  /** Or the bucket. */
  container: string
  urlTtlHours: number
  dir: string
  /** This process's folder for unfinished transfers, among those of nodes that share `dir`. */
  scratchName: string
}

function readS3(read: Read, chosen: boolean): S3Config | undefined {
  const bucket = read('S3_BUCKET', text)
  const region = read('S3_REGION', text)
  const awsRegion = read('AWS_REGION', text)
  const endpoint = read('S3_ENDPOINT', chosen ? url('http', 'https') : text)
  const accessKeyId = read('AWS_ACCESS_KEY_ID', text)
  const secretAccessKey = read('AWS_SECRET_ACCESS_KEY', text)
  const sessionToken = read('AWS_SESSION_TOKEN', text)
  if (!chosen) return undefined
  if (!bucket || !/^[\w.-]+$/.test(bucket))
    throw new SetupError("MEDIA_STORAGE=s3 needs S3_BUCKET, the bucket's bare name")
  if (!accessKeyId !== !secretAccessKey) throw new SetupError('Set both AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY')
  const credentials = accessKeyId && secretAccessKey ? { accessKeyId, secretAccessKey, sessionToken } : undefined
  return { bucket, region: region ?? awsRegion ?? 'us-east-1', endpoint, credentials }
}

export function readMedia(read: Read, dataDir: string, scratchName: string): MediaConfig {
  const azureConnectionString = read('AZURE_STORAGE_CONNECTION_STRING', text)
  const accountUrl = read('AZURE_STORAGE_ACCOUNT_URL', url('https'))?.replace(/\/+$/, '')
  const clientId = read('AZURE_CLIENT_ID', text)
  const hasAzure = Boolean(azureConnectionString ?? accountUrl)
  const storage =
    read('MEDIA_STORAGE', oneOf(['local', 'azure', 's3', 'off'] as const)) ?? (hasAzure ? 'azure' : 'local')
  if (storage === 'azure' && !hasAzure) {
    throw new SetupError('MEDIA_STORAGE=azure needs AZURE_STORAGE_CONNECTION_STRING or AZURE_STORAGE_ACCOUNT_URL')
  }
  const s3 = readS3(read, storage === 's3')
  const containerName = matching(/^[a-z\d][a-z\d-]{2,62}$/, '3 to 63 small letters, digits or dashes')
  return {
    storage,
    azureConnectionString,
    azureIdentity: accountUrl && !azureConnectionString ? { accountUrl, clientId } : undefined,
    s3,
    container: s3?.bucket ?? read('AZURE_STORAGE_CONTAINER', containerName) ?? 'whatsapp-media',
    dir: resolve(read('MEDIA_DIR', text) ?? join(dataDir, 'media')),
    scratchName,
    urlTtlHours: read('MEDIA_URL_TTL_HOURS', integer(1, 87_600)) ?? 168,
  }
}

/** Whether media URLs begin with the gateway's own address. */
export const servesMedia = ({ storage, azureIdentity }: MediaConfig): boolean =>
  storage === 'azure' ? Boolean(azureIdentity) : storage !== 'off'
