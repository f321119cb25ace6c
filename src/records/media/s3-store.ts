import { createReadStream } from 'node:fs'
import { stat } from 'node:fs/promises'
import type { Readable } from 'node:stream'
import {
  DeleteObjectCommand,
  GetBucketPolicyStatusCommand,
  GetObjectCommand,
  HeadBucketCommand,
  NoSuchKey,
  PutObjectCommand,
  S3Client,
  S3ServiceException,
} from '@aws-sdk/client-s3'
import { SetupError } from '../../platform/base/errors.js'
import { MINUTE, SECOND } from '../../platform/base/time.js'
import { limited } from '../../platform/base/time-limit.js'
import type { S3Config } from '../../platform/media-config.js'
import { agentOver } from '../../platform/net/agents.js'
import { dialOwn, type Proxies } from '../../platform/net/proxies.js'
import type { ByteRange, FileStore } from './file-store.js'
import { dispositionOf, servedType } from './file-types.js'

/** An answer to HEAD has no body, so its status is all that S3 tells. */
function explained(error: unknown, bucket: string): unknown {
  if (Object(error).name === 'CredentialsProviderError') {
    return new SetupError('S3 needs credentials: set AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY, or give a role')
  }
  const status = error instanceof S3ServiceException ? error.$metadata.httpStatusCode : undefined
  if (status === 404)
    return new SetupError(`S3_BUCKET: there is no bucket "${bucket}". Create it, or check S3_ENDPOINT`)
  if (status === 301 || status === 400) return new SetupError(`S3_REGION is not the region of the bucket "${bucket}"`)
  if (status !== 403) return error
  return new SetupError(
    `S3 refuses access to the bucket "${bucket}". Check AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY, and that they have s3:ListBucket`,
  )
}

/**
 * A bucket of S3 or of a store that speaks its API. The gateway serves the files, because a presigned URL ends after
 * a week, or with the role's session that signed it.
 */
export class S3Store implements FileStore {
  readonly #client: S3Client
  readonly #bucket: string

  constructor({ bucket, region, endpoint, credentials }: S3Config, proxies?: Proxies) {
    const dial = dialOwn(proxies)
    this.#bucket = bucket
    this.#client = new S3Client({
      region,
      endpoint,
      credentials,
      forcePathStyle: Boolean(endpoint),
      // Longer outages are waited out by the callers, from the database.
      maxAttempts: 2,
      // Many of S3's likes do not know the trailing checksums that the SDK adds by default.
      requestChecksumCalculation: 'WHEN_REQUIRED',
      responseChecksumValidation: 'WHEN_REQUIRED',
      requestHandler: proxies && { httpAgent: agentOver(dial, false), httpsAgent: agentOver(dial, true) },
    })
  }

  async put(name: string, path: string, mimeType: string, signal: AbortSignal): Promise<void> {
    // A small request first finds a silent store out in seconds.
    await this.probe(signal)
    const ContentLength = (await stat(path)).size
    const Body = createReadStream(path)
    const served = { ContentType: servedType(mimeType), ContentDisposition: dispositionOf(mimeType) }
    const command = new PutObjectCommand({ Bucket: this.#bucket, Key: name, Body, ContentLength, ...served })
    try {
      await limited(10 * MINUTE, signal, (abortSignal) => this.#client.send(command, { abortSignal }))
    } finally {
      Body.destroy()
    }
  }

  async read(name: string, range?: ByteRange): Promise<Readable | undefined> {
    const Range = range && `bytes=${range.start}-${range.end}`
    const command = new GetObjectCommand({ Bucket: this.#bucket, Key: name, Range })
    try {
      return (await this.#client.send(command, { abortSignal: AbortSignal.timeout(15 * MINUTE) })).Body as Readable
    } catch (error) {
      if (error instanceof NoSuchKey) return undefined
      throw error
    }
  }

  async remove(name: string, signal: AbortSignal): Promise<void> {
    const command = new DeleteObjectCommand({ Bucket: this.#bucket, Key: name })
    await limited(MINUTE, signal, (abortSignal) => this.#client.send(command, { abortSignal }))
  }

  async probe(signal?: AbortSignal): Promise<void> {
    const command = new HeadBucketCommand({ Bucket: this.#bucket })
    await limited(10 * SECOND, signal, (abortSignal) => this.#client.send(command, { abortSignal })).catch(
      (error: unknown) => Promise.reject(explained(error, this.#bucket)),
    )
  }

  async isPublic(): Promise<boolean> {
    const command = new GetBucketPolicyStatusCommand({ Bucket: this.#bucket })
    const answer = await limited(10 * SECOND, undefined, (abortSignal) => this.#client.send(command, { abortSignal }))
    return Boolean(answer.PolicyStatus?.IsPublic)
  }

  close(): void {
    this.#client.destroy()
  }
}
