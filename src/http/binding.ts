import type { Readable } from 'node:stream'
import type { FastifyInstance, FastifyReply, FastifyRequest, onRequestHookHandler } from 'fastify'
import type { Instance } from '../fleet/instance/instance.js'
import type { components, operations } from '../generated/api.js'
import type { Caller } from '../records/tenants/caller.js'
import { FormFields } from './body/form.js'
import { type Operation, operationsOf, type Spec } from './spec.js'
import { Validator } from './validation.js'

export type Schemas = components['schemas']

export type OperationId = keyof operations

type Given<T> = [NonNullable<T>] extends [never] ? Record<never, never> : NonNullable<T>

type Parameters<Id extends OperationId> = operations[Id]['parameters']

type Responses<Id extends OperationId> = operations[Id]['responses']

type JsonOf<T> = T extends { content: { 'application/json': infer Json } } ? Json : never

/** What a handler may return for one response: its JSON, bytes for any other content type, or nothing. */
type BodyOf<Response> = Response extends { content: infer Content }
  ? {
      [Type in keyof Content]: Type extends 'application/json' ? Content[Type] : string | Buffer | Readable
    }[keyof Content]
  : undefined

/** A request that has passed the access check and validation. A missing body is an empty object. */
export interface Context<Id extends OperationId> {
  params: Given<Parameters<Id>['path']>
  query: Given<Parameters<Id>['query']>
  headers: Given<Parameters<Id>['header']>
  /** Not filled for an upload form or a file, which the handler streams: see `withUploadForm` and `withFileBody`. */
  body: Given<JsonOf<operations[Id]['requestBody']>>
  /** Not set on `x-access: open` operations. */
  caller: Caller
  instance: Given<Parameters<Id>['path']> extends { instanceId: string } | { phoneId: string } ? Instance : undefined
  request: FastifyRequest
  reply: FastifyReply
}

class WithStatus<Status, Body> {
  constructor(
    readonly status: Status,
    readonly body: Body,
  ) {}
}

/** Answers with another of the operation's documented statuses than its lowest. */
export const withStatus = <Status extends number, Body>(status: Status, body: Body): WithStatus<Status, Body> =>
  new WithStatus(status, body)

type Lowest<All> = All extends { 200: infer Ok }
  ? Ok
  : All extends { 201: infer Created }
    ? Created
    : All[keyof All & (202 | 204)]

export type Answer<Id extends OperationId> =
  | BodyOf<Lowest<Responses<Id>>>
  | { [Status in keyof Responses<Id>]: WithStatus<Status, BodyOf<Responses<Id>[Status]>> }[keyof Responses<Id>]

export type Handlers = { [Id in OperationId]: (context: Context<Id>) => Answer<Id> | Promise<Answer<Id>> }

type AnyHandler = (context: Record<keyof Context<OperationId>, unknown>) => unknown

declare module 'fastify' {
  interface FastifyContextConfig {
    operation?: Operation
  }
}

/** Pairs each operation with its one handler, or throws naming every one that is left over. */
function pair(all: Operation[], groups: Partial<Handlers>[]): Map<string, AnyHandler> {
  const entries = groups.flatMap((group) => Object.entries(group)) as [string, AnyHandler][]
  const handled = entries.map(([id]) => id)
  const declared = all.map(({ operationId }) => operationId)
  const problems = [
    ...declared.filter((id) => !handled.includes(id)).map((id) => `operation ${id} has no handler`),
    ...handled.filter((id) => !declared.includes(id)).map((id) => `handler ${id} has no operation`),
    ...handled.filter((id, at) => handled.indexOf(id) !== at).map((id) => `operation ${id} has two handlers`),
  ]
  if (problems.length) throw new Error(`openapi.yaml and the handlers disagree: ${problems.join('; ')}`)
  return new Map(entries)
}

function readBody(validator: Validator, operation: Operation, request: FastifyRequest): unknown {
  if (!operation.body || request.isMultipart()) return {}
  const { body } = request
  return body instanceof FormFields
    ? validator.readForm(operation.body, body.fields)
    : validator.readJson(operation.body, body ?? {})
}

/** Makes a route of every operation in the spec. */
export function bindOperations(
  app: FastifyInstance,
  spec: Spec,
  groups: Partial<Handlers>[],
  guard: (operation: Operation) => onRequestHookHandler,
): void {
  const all = operationsOf(spec)
  const handlers = pair(all, groups)
  const validator = new Validator(spec)
  for (const operation of all) {
    const handle = handlers.get(operation.operationId) as AnyHandler
    const lowest = Number(Object.keys(operation.responses)[0])
    const headerNames = Object.keys(operation.headers.properties ?? {})
    app.route({
      method: operation.method,
      url: operation.path.replace(/\{(\w+)\}/g, ':$1'),
      bodyLimit: operation.bodyLimit,
      config: { operation },
      onRequest: guard(operation),
      async handler(request, reply) {
        const params = validator.readText(operation.params, request.params)
        const query = validator.readText(operation.query, request.query)
        const sent = headerNames.map((name) => [name, request.headers[name.toLowerCase()]])
        const headers = validator.readText(operation.headers, Object.fromEntries(sent))
        request.body = readBody(validator, operation, request)
        const { body, caller, instance } = request
        const answer = await handle({ params, query, headers, body, caller, instance, request, reply })
        if (reply.sent) return reply
        return answer instanceof WithStatus
          ? reply.code(answer.status).send(answer.body)
          : reply.code(lowest).send(answer)
      },
    })
  }
}
