import { mkdtempSync, rmSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { ContainerClient } from '@azure/storage-blob'
import t from 'tap'
import { selfSignedCertificate } from '../../src/sandbox/protocol/media/certificate.js'
import { ok } from '../support/client.js'
import { azurite, pdf } from '../support/media-fixtures.js'
import { checkRemoteStore } from '../support/remote-store.js'
import { startReceiver, startWorld, until } from '../support/world.js'

const azure = await azurite()
t.teardown(azure.close)
const containerOf = (name) => new ContainerClient(azure.connectionString, name)
const container = containerOf('shop-media')
const report = pdf(50_000)
const upload = (world, fields = {}) => ok(world.api.post('/api/upload', { data: report.toString('base64'), ...fields }))

async function blobs(client = container) {
  const names = []
  for await (const { name } of client.listBlobsFlat({ includeSnapshots: true })) names.push(name)
  return names
}

const world = await checkRemoteStore(t, {
  provider: 'azure',
  env: { AZURE_STORAGE_CONNECTION_STRING: azure.connectionString, AZURE_STORAGE_CONTAINER: 'shop-media' },
  start: () => azure.start(),
  blobs,
  urlsBegin: () => container.url,
})

await t.test('a queued file is sent after the key that signed its URL has been rotated', async (t) => {
  await world.restart('SIGTERM', { OUTBOUND_ALLOW_HOSTS: '127.0.0.1' })
  const shop = await world.link()
  const customer = world.customer()
  const { url } = await upload(world)
  await ok(shop.post('/disconnect'))
  const document = { messageType: 'document', fileName: 'report.pdf', queue: true }
  await ok(shop.send(customer, { ...document, mediaUrl: url }))
  await ok(shop.send(customer, { ...document, mediaBase64: report.toString('base64') }))
  await azure.rotateKey()
  await world.restart('SIGTERM', { AZURE_STORAGE_CONNECTION_STRING: azure.connectionString })
  t.equal((await fetch(url)).status, 403)
  await ok(shop.post('/connect'))
  await until(() => customer.inbox.length === 2, 'both files')
  for (const { message } of customer.inbox) t.ok(report.equals(await world.sandbox.media.fetch(message)))
})

await t.test('a public container gets a warning, and a blob with snapshots is erased', async (t) => {
  const open = containerOf('open-media')
  await open.create({ access: 'blob' })
  t.notOk((await ok(world.api.get('/api/storage/status'))).warning)
  await world.restart('SIGTERM', { AZURE_STORAGE_CONTAINER: 'open-media' })
  t.match(await ok(world.api.get('/api/storage/status')), { reachable: true, warning: /is public/ })
  await until(() => world.gateway.output().includes('The media store is public'), 'the warning in the log')

  await ok(world.api.post('/api/instances', { id: 'doomed' }))
  const { blobName } = await upload(world, { instanceId: 'doomed' })
  await open.getBlobClient(blobName).createSnapshot()
  t.equal((await blobs(open)).length, 2)
  await ok(world.api.delete('/api/instances/doomed'))
  await until(async () => !(await blobs(open)).length, 'the blob and its snapshot to go')
})

await t.test('a managed identity stores files, and the gateway serves them', async (t) => {
  const folder = mkdtempSync(join(tmpdir(), 'wagate-identity-'))
  t.teardown(() => rmSync(folder, { recursive: true }))
  const { key, cert } = await selfSignedCertificate()
  writeFileSync(join(folder, 'key.pem'), key)
  writeFileSync(join(folder, 'cert.pem'), cert)
  const secured = await azurite()
  t.teardown(secured.close)
  await secured.start('--oauth', 'basic', '--cert', join(folder, 'cert.pem'), '--key', join(folder, 'key.pem'))
  const now = Math.floor(Date.now() / 1000)
  const claims = { aud: 'https://storage.azure.com', iss: 'https://sts.windows.net/a/', iat: now, nbf: now - 60 }
  const parts = [
    { alg: 'none', typ: 'JWT' },
    { ...claims, exp: now + 3600 },
  ]
  const access_token = `${parts.map((part) => Buffer.from(JSON.stringify(part)).toString('base64url')).join('.')}.`
  // Container Apps names its token service in these two variables.
  const identity = await startReceiver(() => ({ access_token, expires_on: now + 3600, resource: claims.aud }))
  t.teardown(identity.close)
  const env = {
    IDENTITY_ENDPOINT: identity.url,
    IDENTITY_HEADER: 'from-the-platform',
    NODE_EXTRA_CA_CERTS: join(folder, 'cert.pem'),
    AZURE_STORAGE_ACCOUNT_URL: `https://127.0.0.1:${secured.port}/wagate`,
    AZURE_CLIENT_ID: 'the-identity',
  }
  const hosted = await startWorld(t, { env, child: true, sandbox: world.sandbox })
  const { url } = await upload(hosted)
  t.ok(url.startsWith(`${hosted.url}/media/`))
  t.ok(report.equals(Buffer.from(await (await fetch(url)).arrayBuffer())))
  t.match(identity.calls[0], { path: /client_id=the-identity/, headers: { 'x-identity-header': 'from-the-platform' } })
})

await t.test('a connection string that cannot sign URLs stops start-up, naming the variable', async (t) => {
  await world.gateway.stop()
  for (const value of [
    'nonsense',
    `BlobEndpoint=${new URL(container.url).origin}/wagate;SharedAccessSignature=sv=1&sig=a`,
  ]) {
    await t.rejects(world.start({ AZURE_STORAGE_CONNECTION_STRING: value }), /AZURE_STORAGE_CONNECTION_STRING/)
  }
})
