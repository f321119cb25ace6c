import createClient, { type Client } from 'openapi-fetch'
import type { components, paths } from '../../src/generated/api'
import { refusal, unreachable } from './problem'

export type Schemas = components['schemas']

export type Api = Client<paths>

/** The address of a path on the server that served this page. */
export const here = (path: string): string => new URL(`./${path}`, location.href).href

/** Whatever a page sends with a key, a person has sent. */
export const createApi = (key?: string): Api =>
  createClient<paths>({ baseUrl: here(''), headers: key ? { 'x-api-key': key, 'x-by-person': 'true' } : {} })

/** The body of a successful call. Anything else is thrown as a Problem. */
export async function take<T>(call: Promise<{ data?: T; error?: unknown; response: Response }>): Promise<T> {
  const { data, error, response } = await call.catch(() => Promise.reject(unreachable()))
  if (!response.ok) throw refusal(response.status, error)
  return data as T
}
