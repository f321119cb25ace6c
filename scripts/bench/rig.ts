import { mkdtempSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'
import { type Sandbox, startSandbox } from '../../src/sandbox/index.js'
import { until } from '../../test/support/wait.js'
import type { Child } from './child.js'
import type { Setting, Subject } from './subjects.js'
import { Traffic } from './traffic.js'

const RATE = 50
const LINKED_AT_ONCE = 4

export interface Effort {
  rounds: number
  warmUpTurns: number
  pacedTurns: number
  flatOutTurns: number
  /** Makes every measured turn the third of its chat, so that fleets of different sizes have chats of one age. */
  thirdTurnsOnly?: boolean
}

/** One subject in its own process, with a sandbox, a data directory and customers of its own. */
export class Rig {
  readonly numbers: string[] = []
  /** How many chats have had only their first two turns. */
  #youngChats = 0

  private constructor(
    readonly sandbox: Sandbox,
    readonly traffic: Traffic,
    readonly subject: Subject,
    public child: Child,
    private readonly effort: Effort,
  ) {}

  static async run<T>(
    node: string,
    effort: Effort,
    make: (setting: Setting) => Subject,
    work: (rig: Rig) => Promise<T>,
  ): Promise<T> {
    const sandbox = await startSandbox({ record: false })
    const traffic = new Traffic(sandbox)
    const dataDir = mkdtempSync(join(tmpdir(), 'wagate-bench-'))
    let rig: Rig | undefined
    try {
      const subject = make({ node, sandbox, dataDir, webhookUrl: await traffic.listen() })
      rig = new Rig(sandbox, traffic, subject, await subject.start(), effort)
      return await work(rig)
    } finally {
      await rig?.child.stop('SIGKILL')
      traffic.close()
      await sandbox.close()
      rmSync(dataDir, { recursive: true, force: true })
    }
  }

  /** Links numbers until there are so many. */
  async grow(count: number): Promise<void> {
    const link = async (): Promise<void> => {
      while (this.numbers.length < count) {
        const number = String(447700900000 + this.numbers.length)
        this.numbers.push(number)
        await this.subject.link(number)
      }
    }
    await Promise.all(Array.from({ length: LINKED_AT_ONCE }, link))
  }

  /** Gives the seconds from the start of the new process until it counts every number as connected. */
  async restart(): Promise<number> {
    await this.quiet()
    await this.child.stop()
    await until(() => this.sandbox.openSockets === 0, 'the sockets to close')
    const startedAt = performance.now()
    this.child = await this.subject.start()
    await this.online()
    return (performance.now() - startedAt) / 1000
  }

  /** The sandbox is watched first, since each question to the subject costs the subject time. */
  async online(): Promise<void> {
    const { numbers, sandbox, subject } = this
    await until(() => numbers.every((number) => sandbox.account(number).online), 'every login', 600_000)
    await until(async () => (await subject.connected()) === numbers.length, 'every number to connect', 600_000)
  }

  /** Waits until the subject uses under a tenth of a core. */
  async quiet(): Promise<void> {
    const idle = async (): Promise<boolean> => (await this.cpuOf(() => sleep(250))) < 25
    await until(idle, 'the subject to fall idle', 120_000)
  }

  /** Lets the compiler do its work. */
  async warmUp(): Promise<void> {
    this.traffic.meet(this.numbers.slice(0, 10))
    await this.traffic.flatOut(this.effort.warmUpTurns)
  }

  /**
   * Opens new chats, with two turns each. libsignal's record of a chat grows with every turn, so chats that had served
   * for an earlier measure would count against the baseline.
   */
  async newChats(atLeast?: number): Promise<void> {
    const { traffic, numbers } = this
    traffic.meet(numbers, atLeast)
    this.#youngChats = traffic.chats
    await traffic.flatOut(2 * traffic.chats)
    await this.quiet()
  }

  async paced(): Promise<{ cpuMs: number; latencies: number[] }> {
    const { pacedTurns } = this.effort
    await this.#takeChats(pacedTurns)
    const latencies: number[] = []
    const cpuMs = await this.cpuOf(async () => latencies.push(...(await this.traffic.paced(pacedTurns, RATE))))
    return { cpuMs: cpuMs / pacedTurns, latencies }
  }

  async saturated(): Promise<{ cpuMs: number; perSecond: number }> {
    const { flatOutTurns } = this.effort
    await this.#takeChats(flatOutTurns)
    const startedAt = performance.now()
    const cpuMs = await this.cpuOf(() => this.traffic.flatOut(flatOutTurns))
    return { cpuMs: cpuMs / flatOutTurns, perSecond: (flatOutTurns * 1000) / (performance.now() - startedAt) }
  }

  /** The subject's CPU time during `work`, in milliseconds. */
  async cpuOf(work: () => Promise<unknown>): Promise<number> {
    const before = await this.child.ask('cpuMs')
    await work()
    return (await this.child.ask('cpuMs')) - before
  }

  async #takeChats(turns: number): Promise<void> {
    if (!this.effort.thirdTurnsOnly) return
    if (this.#youngChats < turns) await this.newChats(turns)
    this.#youngChats -= turns
  }
}
