import files from '@fastify/static'
import Fastify, { type FastifyError, type FastifyInstance, type RouteShorthandOptions } from 'fastify'
import { readWebPage, WEB_ASSETS } from '../../platform/base/web-pages.js'
import { SandboxError, type SandboxErrorCode } from '../errors.js'
import type { Account } from '../people/account.js'
import type { BanOptions } from '../protocol/login/ban.js'
import type { Delivery } from '../protocol/messages/delivery.js'
import { STREAM_FAULTS, type StreamFault } from '../protocol/stanza.js'
import type { Sandbox } from '../sandbox.js'
import { viewOf } from './chat-view.js'
import { addDeviceRoutes } from './device-routes.js'
import { mediaControls } from './media-routes.js'

interface Route<Body = unknown> {
  Params: { number: string }
  Body: Body
}

interface Text {
  to: string
  text: string
}

interface Fault {
  code: number
  times?: number
  ms?: number
  kind?: StreamFault
}

const FAULTS = {
  drop: (account) => account.drop(),
  garble: (account) => account.garble(),
  unlink: (account) => account.unlink(),
  streamError: (account, { code }) => account.streamError(code),
  breakStream: (account, { kind = 'ack' }) => account.streamError(kind),
  refuseLogins: (account, { code, times }) => account.refuseLogins(code, times),
  refuseSends: (account, { code, times }) => account.refuseSends(code, times),
  loseAcks: (account, { times }) => account.loseAcks(times),
  loseSends: (account, { times }) => account.loseSends(times),
  wantLids: (account, { code }) => account.wantLids(code),
  refuseLids: (account, { code }) => account.refuseLids(code),
  acceptAnyAddress: (account) => account.acceptAnyAddress(),
  requireTokens: ({ tokens }, { times }) => {
    tokens.required = times !== 0
  },
  slowKeys: (account, { ms }) => account.slow(({ attrs }) => attrs.xmlns === 'encrypt' && attrs.type === 'get', ms),
  requestPreKeys: (account) => account.requestPreKeys(),
} satisfies Record<string, (account: Account, fault: Fault) => void>

const STATUS: Record<SandboxErrorCode, number> = {
  invalid_number: 400,
  invalid_code: 400,
  invalid_qr: 400,
  invalid_device: 400,
  unknown_device: 404,
  unknown_group: 404,
  unknown_media: 404,
  unknown_message: 404,
  unknown_choice: 404,
  no_secret: 409,
  not_an_admin: 409,
  no_pairing: 409,
  pairing_failed: 409,
  not_linked: 409,
  not_connected: 409,
  not_a_member: 409,
}

const STRING = { type: 'string', minLength: 1 }

function body(required: Record<string, object>, optional: Record<string, object> = {}): RouteShorthandOptions {
  const properties = { ...required, ...optional }
  return { schema: { body: { type: 'object', required: Object.keys(required), properties } } }
}

const DELIVERY = {
  backlog: { type: 'string', enum: ['pull', 'push'] },
  batchLimit: { type: ['integer', 'null'], minimum: 1 },
  previewCount: { type: ['integer', 'null'], minimum: 0 },
  withholdEnd: { type: 'integer', minimum: 0 },
  storyTag: { type: 'string', enum: ['status', 'message'] },
} satisfies Record<keyof Delivery, object>

const BAN_FIELDS = {
  code: { type: 'integer', enum: [402, 403, 406] },
  reason: { type: 'integer', minimum: 1 },
  expire: { type: 'integer', minimum: 1 },
}

const FAULT_BODY = {
  type: 'object',
  required: ['type'],
  properties: {
    type: { type: 'string', enum: Object.keys(FAULTS) },
    code: { type: 'integer', minimum: 400, maximum: 599 },
    times: { type: 'integer', minimum: 0 },
    ms: { type: 'integer', minimum: 0, maximum: 600_000 },
    kind: { type: 'string', enum: STREAM_FAULTS },
  },
  if: { properties: { type: { not: { enum: ['streamError', 'refuseLogins', 'refuseSends'] } } } },
  else: { required: ['code'] },
}

/** The phones' side of the sandbox over HTTP, for people and for tests in other languages. */
export function controlApi(sandbox: Sandbox): FastifyInstance {
  const app = Fastify({ forceCloseConnections: true })

  app.setErrorHandler((error: FastifyError | SandboxError, _request, reply) => {
    const status = error instanceof SandboxError ? STATUS[error.code] : (error.statusCode ?? 500)
    const fallback = status < 500 ? 'invalid_request' : 'internal_error'
    const code = error instanceof SandboxError ? error.code : fallback
    return reply.code(status).send({ success: false, error: explain(error), code })
  })
  app.setNotFoundHandler(({ method, url }, reply) =>
    reply.code(404).send({ success: false, error: `The sandbox has no route ${method} ${url}`, code: 'not_found' }),
  )

  void app.register(files, WEB_ASSETS)
  app.get('/', async (_request, reply) => {
    const { status, headers, body } = await readWebPage('phone')
    return reply.code(status).headers(headers).send(body)
  })

  mediaControls(app, sandbox.media)

  app.get('/violations', async () => ({ success: true, violations: sandbox.violations }))

  app.get('/accounts', async () => ({ success: true, accounts: sandbox.accounts.map(describe) }))

  app.get<Route>('/accounts/:number', async ({ params }) => ({
    success: true,
    account: describe(sandbox.account(params.number)),
  }))

  app.post<Route<{ code: string }>>('/accounts/:number/code', body({ code: STRING }), async ({ params, body }) => {
    await sandbox.account(params.number).typeCode(body.code)
    return { success: true }
  })

  app.post<Route<{ qr: string }>>('/accounts/:number/qr', body({ qr: STRING }), async ({ params, body }) => {
    await sandbox.account(params.number).scanQr(body.qr)
    return { success: true }
  })

  app.post<Route<Text>>('/accounts/:number/write', body({ to: STRING, text: STRING }), async ({ params, body }) => ({
    success: true,
    id: await linked(sandbox.account(params.number)).write(body.to, body.text),
  }))

  app.post<Route<Partial<Delivery>>>('/accounts/:number/delivery', body({}, DELIVERY), async ({ params, body }) => {
    const known = Object.entries(body).filter(([name]) => name in DELIVERY)
    return {
      success: true,
      delivery: Object.assign(sandbox.account(params.number).delivery, Object.fromEntries(known)),
    }
  })

  app.post<Route<{ text: string }>>('/accounts/:number/notice', body({ text: STRING }), async ({ params, body }) => ({
    success: true,
    id: await linked(sandbox.account(params.number)).notice(body.text),
  }))

  app.post<Route<Fault & { type: keyof typeof FAULTS }>>(
    '/accounts/:number/faults',
    { schema: { body: FAULT_BODY } },
    async ({ params, body }) => {
      FAULTS[body.type](sandbox.account(params.number), body)
      return { success: true }
    },
  )

  app.post<Route<BanOptions>>('/accounts/:number/ban', body({}, BAN_FIELDS), async ({ params, body }) => {
    sandbox.account(params.number).ban(body)
    return { success: true }
  })

  app.delete<Route>('/accounts/:number/ban', async ({ params }) => {
    sandbox.account(params.number).liftBan()
    return { success: true }
  })

  app.post<Route<Text & { name?: string }>>(
    '/phones/:number/send',
    body({ to: STRING, text: STRING }, { name: STRING }),
    async ({ params, body }) => {
      const phone = sandbox.phone(params.number)
      if (!body.to.endsWith('@g.us')) linked(sandbox.account(body.to))
      if (body.name) phone.name = body.name
      return { success: true, id: await phone.send(body.to, body.text) }
    },
  )

  app.get<Route>('/phones/:number/messages', async ({ params }) => ({
    success: true,
    messages: sandbox.phone(params.number).inbox.map(({ stanza: _stanza, ...shown }) => shown),
  }))

  app.post<Route<{ to: string; messageId: string; id: string }>>(
    '/phones/:number/tap',
    body({ to: STRING, messageId: STRING, id: STRING }),
    async ({ params, body }) => ({
      success: true,
      id: await sandbox.phone(params.number).tap(body.to, body.messageId, body.id),
    }),
  )

  app.get<Route>('/phones/:number/chats', async ({ params }) => {
    const phone = sandbox.phone(params.number)
    const chats = phone.chats.map((chat) => {
      const name = chat.endsWith('@g.us') ? sandbox.group(chat).subject : sandbox.phone(chat).name
      const last = phone.messagesWith(chat).at(-1)
      return { chat, name, last: last ? viewOf(phone, last) : null }
    })
    return { success: true, chats }
  })

  app.get<{ Params: { number: string; chat: string } }>('/phones/:number/chats/:chat', async ({ params }) => {
    const phone = sandbox.phone(params.number)
    return { success: true, messages: phone.messagesWith(params.chat).map((entry) => viewOf(phone, entry)) }
  })

  addDeviceRoutes(app, (number) => sandbox.phone(number))

  return app
}

/** A message that no client will ever see is most likely a mistyped number, so the API says so. */
function linked(account: Account): Account {
  if (!account.linked) throw new SandboxError('not_linked', `No client is linked to ${account.number}: pair one first`)
  return account
}

function describe({ number, lid, profile, linked, online, logins, pending, browser }: Account): object {
  return { number, lid, name: profile.name, linked, online, logins, pending, browser: browser ?? null }
}

function explain(error: FastifyError | SandboxError): string {
  const allowed = error instanceof SandboxError ? undefined : error.validation?.[0]?.params.allowedValues
  return Array.isArray(allowed) ? `${error.message}: ${allowed.join(', ')}` : error.message
}
