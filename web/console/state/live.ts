import { type Api, here, type Schemas, take } from '../../shared/api'
import { asProblem, type Problem } from '../../shared/problem'

export type Instance = Schemas['Instance']

export interface Frame {
  type: string
  instanceId?: string
  data: unknown
}

/** Frames of our own. After `resync` anything may have changed unseen. */
export const RESYNC = 'resync'
export const CHANGED = 'changed'

const PING_MS = 15_000
const LONGEST_WAIT_MS = 8000

/** The WebSocket, and the instances as it last described them. While it is down, each retry reads them over HTTP. */
export class Live {
  /** For a staff key these have only the fields of an `InstanceSummary`, which are all that the inbox reads. */
  instances = new Map<string, Instance>()
  loaded = false
  state: 'connecting' | 'live' | 'down' = 'connecting'
  readonly #listeners = new Set<(frame: Frame) => void>()
  #hangUp = (): void => {}
  #retry?: number
  #failures = 0
  #closed = false

  constructor(
    private readonly api: Api,
    private readonly key: string,
    private readonly staff: boolean,
    private readonly onRefused: (problem: Problem) => void,
  ) {
    this.#dial()
  }

  listen(listener: (frame: Frame) => void): () => void {
    this.#listeners.add(listener)
    return () => this.#listeners.delete(listener)
  }

  /** Reads one instance again, after a change that this page made. */
  async refresh(instanceId: string): Promise<void> {
    const { instance } = await take(this.api.GET('/api/instances/{instanceId}', { params: { path: { instanceId } } }))
    this.#hear({ type: 'instance_updated', data: instance })
  }

  close(): void {
    this.#closed = true
    clearTimeout(this.#retry)
    this.#hangUp()
  }

  #dial(): void {
    const socket = new WebSocket(here('ws').replace(/^http/, 'ws'))
    let heard = true
    let admitted = false
    // A browser can take minutes to notice a dead connection by itself.
    const watch = setInterval(() => {
      if (!heard) return void this.#dropped()
      heard = false
      if (admitted) socket.send('{"type":"ping"}')
    }, PING_MS)
    this.#hangUp = () => {
      clearInterval(watch)
      socket.onclose = null
      socket.onmessage = null
      socket.close()
    }
    socket.onopen = () => socket.send(JSON.stringify({ type: 'auth', apiKey: this.key }))
    socket.onclose = () => void this.#dropped()
    socket.onmessage = ({ data }) => {
      const frame = JSON.parse(data) as Frame
      heard = true
      admitted ||= frame.type === 'auth_success'
      if (!admitted) return
      if (frame.type !== 'init') return this.#hear(frame)
      this.state = 'live'
      this.#failures = 0
      this.#replace((frame.data as { instances: Instance[] }).instances)
    }
  }

  async #dropped(): Promise<void> {
    this.#hangUp()
    this.state = 'down'
    this.#tell({ type: CHANGED, data: null })
    try {
      const { instances } = await take(this.api.GET(this.staff ? '/api/inbox/numbers' : '/api/instances'))
      this.#replace(instances as Instance[])
    } catch (error) {
      const problem = asProblem(error)
      if (!this.#closed && (problem.status === 401 || problem.code === 'tenant_suspended'))
        return this.onRefused(problem)
    }
    const wait = Math.min(500 * 2 ** this.#failures++, LONGEST_WAIT_MS)
    if (!this.#closed) this.#retry = setTimeout(() => this.#dial(), wait)
  }

  #replace(instances: Instance[]): void {
    this.instances = new Map(instances.map((instance) => [instance.id, instance]))
    this.loaded = true
    this.#tell({ type: RESYNC, data: null })
  }

  #hear(frame: Frame): void {
    const instance = frame.data as Instance
    if (frame.type === 'instance_deleted') this.instances.delete(instance.id)
    else if (frame.type.startsWith('instance_')) this.instances.set(instance.id, instance)
    // The next resync makes up for a read that fails.
    else if (frame.type === 'risk.changed' && frame.instanceId) this.refresh(frame.instanceId).catch(() => {})
    this.#tell(frame)
  }

  #tell(frame: Frame): void {
    for (const listener of this.#listeners) listener(frame)
  }
}
