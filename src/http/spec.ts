import { readFileSync } from 'node:fs'
import { CORE_SCHEMA, load } from 'js-yaml'
import { packageFile } from '../platform/base/package.js'

/** The parts of an OpenAPI schema that the binder reads itself. Ajv reads the rest. */
export interface Schema {
  $ref?: string
  type?: string
  nullable?: boolean
  required?: string[]
  properties?: Record<string, Schema>
  additionalProperties?: boolean | Schema
  items?: Schema
  anyOf?: Schema[]
  maxItems?: number
  maxLength?: number
}

interface Parameter {
  $ref?: string
  name: string
  in: 'path' | 'query' | 'header'
  required?: boolean
  schema: Schema
}

interface WithContent {
  $ref?: string
  content?: Record<string, { schema: Schema }>
}

/** Who may call: anyone, the operator, the operator or a tenant-wide key, or any key that covers the instance. */
export type Access = 'open' | 'operator' | 'tenant' | 'key'

export type Scope = 'read' | 'write'

interface OperationObject {
  operationId: string
  parameters?: Parameter[]
  requestBody?: WithContent
  responses: Record<string, WithContent>
  'x-access'?: Access
  'x-scope'?: Scope
  'x-staff'?: boolean
  'x-body-limit'?: number
}

const METHODS = ['get', 'post', 'put', 'delete'] as const

export interface Spec {
  paths: Record<string, { parameters?: Parameter[] } & Partial<Record<(typeof METHODS)[number], OperationObject>>>
  components: { schemas: Record<string, Schema> }
}

export interface Operation {
  operationId: string
  method: Uppercase<(typeof METHODS)[number]>
  path: string
  access: Access
  scope: Scope
  /** Whether a staff key may call it. */
  staff: boolean
  bodyLimit?: number
  /** Each group of parameters as the schema of one object. */
  params: Schema
  query: Schema
  headers: Schema
  body?: Schema
  takesMultipart: boolean
  /** The body is a file, which the handler streams. */
  takesFile: boolean
  responses: Record<string, WithContent>
}

let asJson: string | undefined

/** A copy for the caller to keep. YAML is slow to parse, so a process does that once. */
export function loadSpec(): Spec {
  asJson ??= JSON.stringify(load(readFileSync(packageFile('openapi.yaml'), 'utf8'), { schema: CORE_SCHEMA }))
  return JSON.parse(asJson) as Spec
}

export function resolve<T extends { $ref?: string }>(spec: Spec, node: T): T {
  if (!node.$ref) return node
  let target: unknown = spec
  for (const key of node.$ref.split('/').slice(1)) target = (target as Record<string, unknown> | undefined)?.[key]
  if (!target) throw new Error(`openapi.yaml refers to ${node.$ref}, which it does not define`)
  return resolve(spec, target as T)
}

function asObject(parameters: Parameter[], place: Parameter['in']): Schema {
  const group = parameters.filter((parameter) => parameter.in === place)
  return {
    type: 'object',
    required: group.filter(({ required }) => required).map(({ name }) => name),
    properties: Object.fromEntries(group.map(({ name, schema }) => [name, schema])),
  }
}

export function operationsOf(spec: Spec): Operation[] {
  return Object.entries(spec.paths).flatMap(([path, item]) =>
    METHODS.flatMap((method): Operation[] => {
      const given = item[method]
      if (!given) return []
      const parameters = [...(item.parameters ?? []), ...(given.parameters ?? [])].map((each) => resolve(spec, each))
      const content = given.requestBody?.content
      return [
        {
          operationId: given.operationId,
          method: method.toUpperCase() as Operation['method'],
          path,
          access: given['x-access'] ?? 'key',
          scope: given['x-scope'] ?? (method === 'get' ? 'read' : 'write'),
          staff: given['x-staff'] === true,
          bodyLimit: given['x-body-limit'],
          params: asObject(parameters, 'path'),
          query: asObject(parameters, 'query'),
          headers: asObject(parameters, 'header'),
          body: content?.['application/json']?.schema,
          takesMultipart: content?.['multipart/form-data'] !== undefined,
          takesFile: content?.['application/octet-stream'] !== undefined,
          responses: given.responses,
        },
      ]
    }),
  )
}
