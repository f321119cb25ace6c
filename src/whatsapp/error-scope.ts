import { AsyncLocalStorage } from 'node:async_hooks'

type Handler = (error: unknown) => void

/** One for the whole process: before Node 24, every store that is in use slows every promise. */
const current = new AsyncLocalStorage<ErrorScope | undefined>()

function bindMethods<T extends object>(target: T, scope: ErrorScope | undefined): T {
  const members = target as Record<string, unknown>
  const prototype: object = Object.getPrototypeOf(target)
  const inherited = prototype === Object.prototype ? {} : Object.getOwnPropertyDescriptors(prototype)
  for (const [name, { value }] of Object.entries({ ...inherited, ...Object.getOwnPropertyDescriptors(target) })) {
    if (typeof value === 'function' && name !== 'constructor')
      members[name] = (...args: unknown[]) => current.run(scope, () => value.apply(target, args))
  }
  return target
}

/** The sockets, streams, timers and promises that one session starts, so that an error nobody catches can be traced to it. */
export class ErrorScope {
  onError: Handler = () => {}

  run<T>(work: () => T): T {
    return current.run(this, work)
  }

  /** Makes what the object's methods start belong to this scope, whoever calls them. */
  adopt<T extends object>(target: T): T {
    return bindMethods(target, this)
  }
}

/** A copy whose methods run in no scope, for a session's calls into parts that outlive it or serve other numbers too. */
export const unscoped = <T extends object>(target: T): T => bindMethods({ ...target }, undefined)

/** Call from the process's handlers. Hands the error to the session that it arose in, and says whether there is one. */
export function blameSession(error: unknown): boolean {
  const scope = current.getStore()
  scope?.onError(error)
  return scope !== undefined
}
