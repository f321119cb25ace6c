import { execFileSync } from 'node:child_process'
import { readFileSync } from 'node:fs'
import { Ajv } from 'ajv'
import Fastify from 'fastify'
import t from 'tap'
import { bindOperations } from '../../src/http/binding.js'
import { loadSpec, resolve } from '../../src/http/spec.js'
import { packageVersion } from '../../src/platform/base/package.js'
import { checkResponse, checkSchema, checkValue, operations, spec } from '../support/spec-check.js'

/** Every object in the spec, with the keys that lead to it. */
function* nodes(node, path = ''): Generator<[string, Record<string, never>]> {
  if (typeof node !== 'object' || node === null) return
  yield [path, node]
  for (const [key, inner] of Object.entries(node)) yield* nodes(inner, `${path}/${key}`)
}

const declared = operations.map((each) => ({ ...each, source: spec.paths[each.path][each.method.toLowerCase()] }))

t.test('every operation is named, tagged, described and lists its path parameters', async (t) => {
  const tags = spec.tags.map(({ name }) => name)
  const lacking = declared.filter(({ source, path, params }) => {
    const inPath = [...path.matchAll(/\{(\w+)\}/g)].map(([, name]) => name)
    return (
      !source.summary || !source.description || !tags.includes(source.tags[0]) || `${params.required}` !== `${inPath}`
    )
  })
  t.strictSame(lacking, [])
  t.equal(new Set(declared.map(({ operationId }) => operationId)).size, declared.length)
  t.equal(spec.info.version, packageVersion())
})

t.test('every tag is in exactly one group, since /docs hides one that is in none', async (t) => {
  const grouped = spec['x-tagGroups'].flatMap(({ tags }) => tags)
  t.strictSame(grouped.sort(), spec.tags.map(({ name }) => name).sort())
})

t.test('an operation is documented as needing no key exactly when it is open', async (t) => {
  const names = (list) => list.map(({ operationId }) => operationId).sort()
  t.strictSame(
    names(declared.filter(({ source }) => source.security?.length === 0)),
    names(declared.filter(({ access }) => access === 'open')),
  )
})

t.test('every reference resolves and every schema is well formed', async (t) => {
  const all = [...nodes(spec)]
  for (const [, node] of all) resolve(spec, node)
  const strict = new Ajv({ strictTypes: false, validateFormats: false, keywords: ['example', 'components'] })
  strict.addKeyword('discriminator')
  for (const schema of Object.values(spec.components.schemas))
    strict.compile({ ...schema, components: spec.components })
  const undeclared = all.filter(
    ([, node]) => Array.isArray(node.required) && node.required.some((name) => !node.properties?.[name]),
  )
  t.strictSame(undeclared, [])
})

t.test('every request body has an example, and every example is valid', async (t) => {
  for (const { operationId, source, body } of declared.filter(({ body }) => body)) {
    const { example, examples = { only: { value: example } } } = source.requestBody.content['application/json']
    for (const { value } of Object.values(examples))
      t.doesNotThrow(() => checkValue(operationId, body, value), operationId)
  }
  for (const [name, { post }] of Object.entries(spec['x-webhooks'])) {
    const { schema, example } = post.requestBody.content['application/json']
    if (example) t.doesNotThrow(() => checkValue(name, schema, example), name)
  }
  for (const [name, { example }] of Object.entries(spec.components.schemas)) {
    if (example) t.doesNotThrow(() => checkSchema(name, example), name)
  }
})

t.test('the generated types are those of the spec', async (t) => {
  const generator = 'node_modules/openapi-typescript/bin/cli.js'
  const fresh = execFileSync(process.execPath, [generator, 'openapi.yaml', '--default-non-nullable=false'], {
    encoding: 'utf8',
  })
  t.ok(fresh === readFileSync('src/generated/api.ts', 'utf8'), 'src/generated/api.ts is current')
})

t.test('a server does not start unless operations and handlers pair up', async (t) => {
  const real = loadSpec()
  const all = Object.fromEntries(declared.map(({ operationId }) => [operationId, () => ({})]))
  const bind = (...groups) => bindOperations(Fastify(), real, groups, () => async () => {})
  const { sendMessage, ...others } = all
  t.doesNotThrow(() => bind(others, { sendMessage }))
  t.throws(() => bind(others), /operation sendMessage has no handler/)
  t.throws(() => bind(all, { sendFax: sendMessage }), /handler sendFax has no operation/)
  t.throws(() => bind(all, { sendMessage }), /operation sendMessage has two handlers/)
})

t.test('the response check that all tests rely on catches what it should', async (t) => {
  const good = { status: 'ok', uptime: 1, instances: { total: 0, connected: 0 } }
  const check = (body, status = 200, type = 'application/json') =>
    checkResponse('GET', '/api/health?a=b', status, type, body)
  t.doesNotThrow(() => check(good))
  t.throws(() => check({ ...good, instances: { ...good.instances, extra: 1 } }), /additional properties/)
  t.throws(() => check({ ...good, uptime: '1' }), /uptime must be number/)
  t.throws(() => check({ ...good, status: undefined }), /required property 'status'/)
  t.throws(() => check(good, 500), /no such status/)
  t.throws(() => check(good, 200, 'text/html'), /no content type/)
  t.throws(() => checkResponse('GET', '/api/secret', 200, 'application/json', good), /no such operation/)
})
