import { notFound } from '../../platform/base/errors.js'

/** Who is asking, as their key says. */
export interface Caller {
  role: 'operator' | 'tenant' | 'instance'
  /** The default tenant for the operator. */
  tenantId: string
  /** Set when the key is for one instance. */
  instanceId?: string
  /** The operator's key has none. */
  keyId?: string
  readOnly: boolean
  expiresAt?: number
}

interface Owned {
  id: string
  tenantId: string
}

/** Whether the gateway may pick this instance on the caller's behalf. Never across tenants, not even for the operator. */
export const actsFor = (caller: Caller, instance: Owned): boolean =>
  caller.tenantId === instance.tenantId && (caller.role !== 'instance' || caller.instanceId === instance.id)

/** Whether the instance exists as far as the caller can tell. */
export const maySee = (caller: Caller, instance: Owned): boolean =>
  caller.role === 'operator' || actsFor(caller, instance)

/** The name under which the caller appears in the audit log and is rate-limited. */
export const actorOf = (caller: Caller): string => caller.keyId ?? 'operator'

/** The tenant that a request is about: any that the operator names, or all of them; for other keys, only their own. */
export function tenantInView(caller: Caller, named: string | undefined): string | undefined {
  if (caller.role === 'operator') return named
  if (named !== undefined && named !== caller.tenantId) throw notFound('Tenant')
  return caller.tenantId
}
