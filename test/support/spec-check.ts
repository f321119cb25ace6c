import { loadSpec, operationsOf, resolve, type Schema } from '../../src/http/spec.js'
import { checksOf } from '../../src/http/validation.js'

/** A copy in which no object may carry a field that it does not declare. */
function closed<T>(node: T): T {
  if (Array.isArray(node)) return node.map(closed) as T
  if (typeof node !== 'object' || node === null) return node
  const copy = Object.fromEntries(Object.entries(node).map(([key, value]) => [key, closed(value)]))
  return (copy.type === 'object' && copy.properties ? { additionalProperties: false, ...copy } : copy) as T
}

export const spec = closed(loadSpec())

/** Fixed paths come before those with parameters, as they do in the router. */
export const operations = operationsOf(spec)
  .map((operation) => ({ ...operation, pattern: new RegExp(`^${operation.path.replace(/\{\w+\}/g, '[^/]*')}/?$`) }))
  .sort((a, b) => a.path.split('{').length - b.path.split('{').length)

const checkFor = checksOf(spec)

export function checkValue(what: string, schema: Schema, value: unknown): void {
  const validate = checkFor(schema)
  if (validate(value)) return
  const problems = (validate.errors ?? []).map(
    ({ instancePath, message, params }) => `${instancePath || '/'} ${message} ${JSON.stringify(params)}`,
  )
  throw new Error(`${what} breaks openapi.yaml: ${problems.join('; ')}\n${JSON.stringify(value)?.slice(0, 2000)}`)
}

/** Throws unless `value` is exactly what the named schema describes. */
export function checkSchema(name: string, value: unknown): void {
  const schema = resolve<Schema & { discriminator?: { mapping: Record<string, string> } }>(spec, {
    $ref: `#/components/schemas/${name}`,
  })
  // Checking the one branch that applies gives an error that can be read.
  const branch = schema.discriminator?.mapping[(value as { type: string })?.type]
  checkValue(name, branch ? resolve(spec, { $ref: branch }) : schema, value)
}

/** Throws on an undocumented status, content type or field, or a wrong type. `body` may be parsed or raw. */
export function checkResponse(
  method: string,
  url: string,
  status: number,
  contentType: string | null | undefined,
  body: unknown,
): void {
  const path = url.replace(/^\w+:\/\/[^/]+/, '').split('?')[0] ?? ''
  const what = `${method.toUpperCase()} ${path} ${status}`
  const type = contentType?.split(';')[0] ?? ''
  const json = () => (typeof body === 'string' || Buffer.isBuffer(body) ? JSON.parse(String(body)) : body)
  const operation = operations.find((each) => each.method === method.toUpperCase() && each.pattern.test(path))
  if (!operation) {
    // Pages, files, HEAD and preflights are no operations, but every refusal under /api has the one shape.
    if (!path.startsWith('/api/') || /^(?:head|options)$/i.test(method)) return
    if (status < 400 || status >= 500) throw new Error(`${what}: openapi.yaml has no such operation`)
    checkSchema('Error', json())
    return
  }
  const documented = operation.responses[status] ?? operation.responses[`${String(status)[0]}XX`]
  if (!documented)
    throw new Error(`${what}: openapi.yaml has no such status\n${type.endsWith('json') ? JSON.stringify(json()) : ''}`)
  const { content } = resolve(spec, documented)
  if (!content && !type) return
  const schema = content?.[type]?.schema
  if (!schema) throw new Error(`${what}: openapi.yaml has no content type "${type}" here`)
  if (type === 'application/json') checkValue(what, schema, json())
}
