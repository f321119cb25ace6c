import { until } from './wait.js'

const PLENTY = 1_000_000

/**
 * Calls give `{ status, headers, body }`: parsed JSON, else a Buffer. A body that is a string, Buffer, FormData or
 * URLSearchParams is sent as it is, anything else as JSON. `get(path, headers)`; the others `(path, body, headers)`.
 */
export function apiClient(baseUrl, key, check) {
  async function call(method, path, body, headers = {}) {
    const verbatim =
      typeof body === 'string' || [Buffer, FormData, URLSearchParams].some((kind) => body instanceof kind)
    const json = body !== undefined && (!verbatim || typeof body === 'string')
    const response = await fetch(baseUrl() + path, {
      method,
      headers: { ...(key && { 'x-api-key': key }), ...(json && { 'content-type': 'application/json' }), ...headers },
      body: verbatim ? body : JSON.stringify(body),
    })
    const type = response.headers.get('content-type') ?? undefined
    const bytes = Buffer.from(await response.arrayBuffer())
    const parsed = type?.includes('json') ? JSON.parse(bytes.toString()) : bytes
    check?.(method, path, response.status, type, parsed)
    return { status: response.status, headers: Object.fromEntries(response.headers), body: parsed }
  }
  return {
    call,
    get: (path, headers) => call('GET', path, undefined, headers),
    post: (path, body, headers) => call('POST', path, body, headers),
    put: (path, body, headers) => call('PUT', path, body, headers),
    delete: (path, body, headers) => call('DELETE', path, body, headers),
  }
}

/** The body of a response that has to have succeeded for the test to make sense. */
export async function ok(responding) {
  const { status, body } = await responding
  if (status >= 300) throw new Error(`expected success, got ${status}: ${JSON.stringify(body)}`)
  return body
}

/** The API below one instance. */
export function instanceClient(api, id) {
  const path = `/api/instances/${id}`
  const below =
    (verb) =>
    (rest = '', ...args) =>
      api[verb](path + rest, ...args)
  const reaches = (status) =>
    until(async () => (await api.get(`${path}/connection`)).body.status === status, `${id} to be ${status}`)
  return {
    id,
    path,
    get: below('get'),
    post: below('post'),
    put: below('put'),
    delete: below('delete'),
    /** `to` is a sandbox phone or a string; `message` is a text or the rest of the body. */
    send: (to, message, headers) =>
      api.post(
        `${path}/send`,
        { to: to.number ?? to, ...(typeof message === 'string' ? { message } : message) },
        headers,
      ),
    connected: () => reaches('connected'),
    disconnected: () => reaches('disconnected'),
  }
}

export async function liftLimits(instance) {
  await ok(instance.put('/behavior', { typingSimulation: false, delayEnabled: false }))
  // A script that writes as soon as it is answered is a machine.
  await ok(instance.put('/handoff/settings', { loopPauseMinutes: 0 }))
  const limits = {
    messagesPerHour: PLENTY,
    messagesPerDay: PLENTY,
    uniqueChatsPerHour: PLENTY,
    uniqueChatsPerDay: PLENTY,
  }
  await ok(instance.put('/anti-ban', { preset: 'custom', ...limits }))
  await ok(instance.put('/antiban-v2/config', { enabled: false }))
}

export async function linkNumber(api, sandbox, onboarding, { paced = false } = {}) {
  const { instanceId, pairingCode } = await ok(api.post('/api/onboard', onboarding))
  const instance = instanceClient(api, instanceId)
  if (!paced) await liftLimits(instance)
  const account = sandbox.account(onboarding.phone)
  await account.typeCode(pairingCode)
  await instance.connected()
  return { ...instance, phone: onboarding.phone, account }
}
