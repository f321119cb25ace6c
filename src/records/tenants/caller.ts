import { notFound } from '../../platform/base/errors.js'

/** Who is asking, as their key says. */
export interface Caller {
  role: 'operator' | 'tenant' | 'instance' | 'staff'
  name: string
  /** The default tenant for the operator. */
  tenantId: string
  /** Set when the key is for one instance. */
  instanceId?: string
  /** Set for a staff key. */
  instanceIds?: string[]
  /** The operator's key has none. */
  keyId?: string
  readOnly: boolean
  expiresAt?: number
  /** The key's last change before it was accepted. */
  changedAt?: number
}

interface Owned {
  id: string
  tenantId: string
}

/** The only instances that a key covers. Undefined when it covers its whole tenant. */
export function numbersOf({ role, instanceId = '', instanceIds = [] }: Caller): string[] | undefined {
  if (role === 'staff') return instanceIds
  return role === 'instance' ? [instanceId] : undefined
}

/** Whether the gateway may pick this instance on the caller's behalf. Never across tenants, not even for the operator. */
export const actsFor = (caller: Caller, instance: Owned): boolean =>
  caller.tenantId === instance.tenantId && (numbersOf(caller)?.includes(instance.id) ?? true)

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
