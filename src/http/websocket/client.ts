import type { News } from '../../fleet/fleet.js'
import { badRequest, notFound, Refusal, required } from '../../platform/base/errors.js'
import { HOUR } from '../../platform/base/time.js'
import { type Caller, maySee } from '../../records/tenants/caller.js'
import type { Services } from '../services.js'
import type { Command } from './commands.js'
import { Feed } from './feed.js'
import { type Frame, instanceFor } from './frames.js'
import { Interest } from './interest.js'
import type { Wire } from './wire.js'

/** Finds the caller behind an `auth` command, or throws a refusal. */
export type Login = (command: Command) => Promise<Caller>

/** Close codes above this are the HTTP status that a request would have got. */
const CLOSE_BASE = 4000
const INTERNAL_ERROR = 1011
const MAX_WAITING_COMMANDS = 2000

export const unauthorized = (message: string): Refusal => new Refusal(401, 'unauthorized', message)

/** The conversation with one WebSocket client. */
export class Client {
  /** Set from the moment the key is accepted, so that a revocation never misses it. */
  caller?: Caller
  #feed?: Feed
  #stopListening?: () => void
  #deadline?: NodeJS.Timeout
  #turn: Promise<void> = Promise.resolve()
  #waiting = 0
  /** What the URL asked for, until the first `auth` takes it up. */
  #asked?: Command
  readonly #interest = new Interest()

  constructor(
    readonly wire: Wire,
    private readonly services: Services,
    private readonly login: Login,
  ) {
    const tooLate = (): void => this.expel(unauthorized('No auth frame came in time'))
    this.#deadline = setTimeout(tooLate, services.timings.heartbeatMs).unref()
    wire.send({ type: 'init', data: { instances: [] } })
  }

  /** Logs in at once if the upgrade request carried a key or a ticket. */
  greet(read: () => Command): void {
    this.#inTurn(async () => {
      try {
        this.#asked = read()
      } catch (error) {
        if (!(error instanceof Refusal)) throw error
        return this.expel(error)
      }
      if (this.#asked.apiKey || this.#asked.ticket) await this.#authenticate({ type: 'auth' })
    })
  }

  receive(read: () => Command): void {
    this.#inTurn(async () => {
      if (this.caller) this.services.rateLimits.take(this.caller)
      const command = read()
      if (command.type === 'auth') await this.#authenticate(command)
      else this.wire.send(await this.#obey(command))
    })
  }

  hear(notice: News): void {
    this.#feed?.hear(notice)
  }

  /** Says why the client may not, or may no longer, listen, and closes. */
  expel({ status, code, message }: Refusal): void {
    this.wire.send({ type: 'auth_failed', data: { error: message, code } })
    this.wire.close(CLOSE_BASE + status, code)
  }

  closed(): void {
    this.#stopListening?.()
    clearTimeout(this.#deadline)
  }

  /** Commands take turns, so one that is sent right behind `auth` waits for it. */
  #inTurn(work: () => Promise<void>): void {
    if (++this.#waiting > MAX_WAITING_COMMANDS) {
      this.wire.close(CLOSE_BASE + 429, 'too_many_frames')
      return
    }
    this.#turn = this.#turn.then(async () => {
      try {
        if (this.wire.open) await work()
      } catch (err) {
        if (err instanceof Refusal)
          return this.wire.send({ type: 'error', data: { error: err.message, code: err.code } })
        this.services.log.error({ err }, 'a WebSocket command failed')
        this.wire.close(INTERNAL_ERROR, 'internal_error')
      } finally {
        this.#waiting--
      }
    })
  }

  async #authenticate(given: Command): Promise<void> {
    const { events, eventStream, fleet } = this.services
    const command = { ...this.#asked, ...given }
    this.#asked = undefined
    let caller: Caller
    try {
      caller = await this.login(command)
      this.caller = caller
      if (command.instanceId) this.#interest.subscribe(await this.#visible(caller, command.instanceId))
    } catch (error) {
      if (!(error instanceof Refusal)) throw error
      return this.expel(error)
    }
    this.#watchExpiry(caller)
    if (command.events) this.#interest.types = new Set(command.events)

    if (!this.wire.open) return
    this.#stopListening ??= eventStream.listen((owned) => this.#feed?.hearEvent(owned))
    const { oldest, newest, settled } = await eventStream.locate()
    const since = command.since === undefined ? undefined : Number(command.since)
    // An id from the future comes from before a restore. Waiting for it would silence the socket.
    const position = since === undefined ? (this.#feed?.position ?? settled) : Math.min(since, newest)
    const feed = new Feed(caller, position, this.#interest, this.wire)
    this.#feed = feed
    const { role, tenantId, readOnly } = caller
    this.wire.send({ type: 'auth_success', data: { role, tenantId, readOnly, lastEventId: String(position) } })
    this.wire.send({
      type: 'init',
      data: { instances: (await fleet.views(caller)).map((view) => instanceFor(view, caller)) },
    })
    await feed.catchUp(events, () => Math.max(settled, eventStream.position))
    if (since !== undefined)
      this.wire.send({ type: 'resumed', data: { complete: since >= oldest - 1 && since <= newest } })
  }

  /** Returns the frame that confirms it. */
  async #obey({ type, instanceId, events = [] }: Command): Promise<Frame> {
    const { caller } = this
    if (type === 'ping') return { type: 'pong', data: {} }
    if (!caller) throw badRequest('auth_required', 'Send an auth frame first')
    if (type === 'filter') {
      this.#interest.types = new Set(events)
      return { type: 'filtered', data: { events } }
    }
    if (type === 'subscribe_all') {
      this.#interest.subscribeAll()
      return { type: 'subscribed', data: { instanceId: null } }
    }
    const id = await this.#visible(caller, required(instanceId, 'instanceId'))
    if (type === 'subscribe') this.#interest.subscribe(id)
    else this.#interest.unsubscribe(id)
    return { type: `${type}d`, data: { instanceId: id } }
  }

  async #visible(caller: Caller, instanceId: string): Promise<string> {
    const instance = await this.services.fleet.find(instanceId)
    if (!instance || !maySee(caller, instance)) throw notFound('Instance')
    return instance.id
  }

  #watchExpiry(caller: Caller): void {
    clearTimeout(this.#deadline)
    if (caller.expiresAt === undefined || !this.wire.open) return
    const left = caller.expiresAt - Date.now()
    if (left <= 0) this.expel(new Refusal(401, 'key_expired', 'The API key has expired'))
    // In steps, because a timer overflows at 24 days.
    else this.#deadline = setTimeout(() => this.#watchExpiry(caller), Math.min(left, HOUR)).unref()
  }
}
