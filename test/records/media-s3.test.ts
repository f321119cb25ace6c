import { mkdtempSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { ListObjectsCommand, S3Client } from '@aws-sdk/client-s3'
import S3rver from 's3rver'
import t from 'tap'
import { checkRemoteStore } from '../support/remote-store.js'
import { freePort } from '../support/servers.js'

process.env.AWS_EC2_METADATA_DISABLED = 'true'
const port = await freePort()
const directory = mkdtempSync(join(tmpdir(), 'wagate-s3-'))
const server = new S3rver({
  port,
  address: '127.0.0.1',
  directory,
  silent: true,
  configureBuckets: [{ name: 'shop-media' }],
})
const endpoint = `http://127.0.0.1:${port}`
const credentials = { accessKeyId: 'S3RVER', secretAccessKey: 'S3RVER' }
const client = new S3Client({ endpoint, credentials, region: 'eu-west-1', forcePathStyle: true })
t.teardown(() => {
  server.httpServer.closeAllConnections()
  return server.close().then(() => rmSync(directory, { recursive: true }))
})

const env = {
  MEDIA_STORAGE: 's3',
  S3_BUCKET: 'shop-media',
  S3_REGION: 'eu-west-1',
  S3_ENDPOINT: endpoint,
  AWS_ACCESS_KEY_ID: credentials.accessKeyId,
  AWS_SECRET_ACCESS_KEY: credentials.secretAccessKey,
}
const world = await checkRemoteStore(t, {
  provider: 's3',
  env,
  start: () => server.run(),
  async blobs() {
    const { Contents = [] } = await client.send(new ListObjectsCommand({ Bucket: 'shop-media' }))
    return Contents.map(({ Key }) => Key)
  },
  urlsBegin: ({ url }) => `${url}/media`,
})

await t.test('a wrong bucket, key or address stops start-up, naming the variable', async (t) => {
  await world.gateway.stop()
  for (const [wrong, error] of [
    [{ S3_BUCKET: 'other' }, /S3_BUCKET: there is no bucket "other"/],
    [{ S3_BUCKET: 's3://shop-media' }, /S3_BUCKET, the bucket's bare name/],
    [{ AWS_ACCESS_KEY_ID: 'wrong' }, /refuses access.*AWS_ACCESS_KEY_ID/],
    [{ AWS_SECRET_ACCESS_KEY: '' }, /Set both/],
    [{ S3_ENDPOINT: 'minio:9000' }, /S3_ENDPOINT must be a URL/],
  ]) {
    await t.rejects(world.start({ ...env, ...wrong }), error)
  }
})
