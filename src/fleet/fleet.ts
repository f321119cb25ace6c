import type { LogEntry } from '../delivery/activity.js'
import type { Caller } from '../records/tenants/caller.js'
import type { Notice } from './instance/instance.js'
import { type InstanceView, instanceView } from './instance/view.js'
import type { Registry } from './registry.js'

export interface Owned {
  id: string
  tenantId: string
}

/** A notice as a client may get it, from whichever node it arose on. Stored events come by the event stream. */
export type News = { instance: Owned } & (
  | { type: 'log'; entry: LogEntry }
  | { type: 'instance_deleted' }
  | { type: 'instance_created' | 'instance_status' | 'instance_updated'; view: InstanceView }
)

export interface SenderWanted {
  caller: Caller
  phone?: string
  canWait: boolean
}

/** Thrown where a request has to be handled by another node. */
export class Elsewhere extends Error {
  constructor(readonly url: string) {
    super('the request belongs to another node')
  }
}

/** All instances of the deployment. The registry has only those that run in this process. */
export interface Fleet {
  find(id: string): Promise<Owned | undefined>
  /** Oldest first. */
  views(caller: Caller): Promise<InstanceView[]>
  countOf(tenantId: string): Promise<number>
  totals(): Promise<{ total: number; connected: number }>
  /** Gives the numbers whose phones may still list the gateway. */
  removeAllOf(tenantId: string): Promise<string[]>
  /** Each of these throws `Elsewhere` when the instance it is about runs, or should run, on another node. */
  routeSend(wanted: SenderWanted): Promise<void>
  routeNew(forwarded: boolean, number?: { tenantId: string; phone: string }): Promise<void>
  /** Returns the way to stop listening. */
  listen(listener: (news: News) => void): () => void
}

export function newsOf(notice: Exclude<Notice, { type: 'event' }>): News {
  const instance = { id: notice.instance.id, tenantId: notice.instance.tenantId }
  if (notice.type === 'log') return { ...notice, instance }
  if (notice.type === 'instance_deleted') return { type: notice.type, instance }
  return { type: notice.type, instance, view: instanceView(notice.instance, { readOnly: false }) }
}

/** The fleet of a gateway that runs alone. */
export const localFleet = (instances: Registry): Fleet => ({
  find: async (id) => instances.get(id),
  views: async (caller) => instances.visibleTo(caller).map((instance) => instanceView(instance, caller)),
  countOf: async (tenantId) => instances.ofTenant(tenantId).length,
  async totals() {
    const all = instances.all()
    return { total: all.length, connected: all.filter(({ link }) => link.session).length }
  },
  async removeAllOf(tenantId) {
    return (await Promise.all(instances.ofTenant(tenantId).map((instance) => instances.remove(instance)))).flat()
  },
  async routeSend() {},
  async routeNew() {},
  listen: (listener) =>
    instances.notices.listen((notice) => {
      if (notice.type !== 'event') listener(newsOf(notice))
    }),
})
