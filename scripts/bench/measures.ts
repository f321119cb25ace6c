import { setTimeout as sleep } from 'node:timers/promises'
import { missingServers } from '../../test/support/servers.js'
import { until } from '../../test/support/wait.js'
import { type Burst, backlog, compareCpu, groupSend, historySync, showLongestBlock } from './bursts.js'
import { compareTurns, median, show, type Targets } from './figures.js'
import { measurePostgres } from './postgres.js'
import { type Effort, Rig } from './rig.js'
import { baseline, gateway, type Setting, type Subject, zapo } from './subjects.js'

export const MEASURES = [
  'turns',
  'zapo',
  'backlog',
  'group',
  'blocks',
  'fleet',
  'restart',
  'heap',
  'postgres',
  'antiban',
  'encrypted',
] as const

const FULL = { rounds: 7, warmUpTurns: 3000, pacedTurns: 150, flatOutTurns: 240 }
const QUICK = { rounds: 3, warmUpTurns: 900, pacedTurns: 100, flatOutTurns: 240 }

const PLENTY = 1_000_000

/** Every rule that does not slow a send on purpose stays on, with limits that are never reached. */
const V2_WITHOUT_WAITS = {
  enabled: true,
  overrides: {
    maxPerMinute: PLENTY,
    maxPerHour: PLENTY,
    maxPerDay: PLENTY,
    maxIdenticalPerHour: PLENTY,
    minDelayMs: 0,
    maxDelayMs: 0,
  },
  modules: {
    warmup: { enabled: false },
    presence: { enabled: false },
    reconnectThrottle: { enabled: false },
    stealthConnect: { enabled: false },
  },
}

type Make = (setting: Setting) => Subject

export class Measures {
  readonly #effort: Effort

  constructor(
    private readonly node: string,
    private readonly quick: boolean,
    /** Where a measure of a burst writes a CPU profile of the gateway. */
    private readonly profileFile?: string,
  ) {
    this.#effort = quick ? QUICK : FULL
  }

  turns(): Promise<void> {
    return this.#compare(['baseline', baseline], ['gateway', gateway], {
      cpu: [0.6, 0.45],
      pacedCpu: [0.85, 0.6],
      latency: true,
    })
  }

  /** What a turn costs in a leaner library that keeps its keys in memory. It is a floor, and so sets no limit. */
  async zapo(): Promise<void> {
    const lean: [string, Make] = ['zapo (stores nothing)', zapo]
    await this.#compare(['baseline', baseline], lean)
    await this.#compare(lean, ['gateway', gateway])
  }

  backlog(): Promise<void> {
    return this.#compareBurst(backlog(this.quick ? 1000 : 5000), 0.6, 0.4)
  }

  group(): Promise<void> {
    return this.#compareBurst(groupSend(this.quick ? 150 : 500), 0.5, 0.25)
  }

  /** Each in a new process, where the compiler has not seen the work yet. */
  async blocks(): Promise<void> {
    for (const burst of [groupSend(this.quick ? 150 : 500), historySync(this.quick ? 20_000 : 100_000)]) {
      await this.#with(gateway, 1, (rig) => showLongestBlock(rig, burst, this.profileFile))
    }
  }

  /** A large fleet beside a small one. Their chats are of the same age. */
  fleet(): Promise<void> {
    const [small, large] = this.quick ? [10, 100] : [10, 1000]
    const memoryLimits = this.quick ? [] : [900, 600]
    const effort = { ...this.#effort, thirdTurnsOnly: true }
    const named = (rig: Rig): string => `${rig.numbers.length} numbers`
    const resident = async (rig: Rig, when: string): Promise<number> => {
      const mb = await rig.child.ask('residentMb')
      show(`${named(rig)}: resident memory ${when}`, mb, 'MB', ...(rig.numbers.length === large ? memoryLimits : []))
      return mb
    }
    return Rig.run(this.node, effort, gateway, (control) =>
      Rig.run(this.node, effort, gateway, async (fleet) => {
        const both = [control, fleet]
        await control.grow(small)
        await fleet.grow(large)
        for (const rig of both) show(`${named(rig)}: connected after a restart`, await rig.restart(), 's')
        await sleep(this.quick ? 10_000 : 35_000)
        const [few, many] = [await resident(control, 'when idle'), await resident(fleet, 'when idle')]
        show('each further idle number', (many - few) / (large - small), 'MB')
        for (const rig of both) await rig.warmUp()
        await compareTurns([named(control), control], [named(fleet), fleet], effort.rounds, {
          cpu: [this.quick ? 1.2 : 1.5],
          tail: [3, 1.5],
        })
        for (const rig of both) await resident(rig, 'after the traffic')
        show(`${named(fleet)}: resident memory at its highest`, await fleet.child.ask('peakResidentMb'), 'MB')
      }),
    )
  }

  async restart(): Promise<void> {
    const numbers = this.quick ? 20 : 100
    await this.#with(baseline, numbers, (plain) =>
      this.#with(gateway, numbers, async (ours) => {
        const rounds: { plain: number; ours: number }[] = []
        while (rounds.length < 3) {
          const round = { plain: await plain.restart(), ours: await plain.quiet().then(() => ours.restart()) }
          await ours.quiet()
          rounds.push(round)
        }
        show(`baseline: ${numbers} numbers connected again`, median(rounds.map(({ plain }) => plain)), 's')
        show(`gateway: ${numbers} numbers connected again`, median(rounds.map(({ ours }) => ours)), 's')
        show('against the baseline', median(rounds.map(({ plain, ours }) => ours / plain)), 'x', 0.6, 0.3)
      }),
    )
  }

  async heap(): Promise<void> {
    const growth = async (rig: Rig, what: string, all: number, run: (count: number) => Promise<void>) => {
      const heapAfter = async (count: number): Promise<number> => {
        await run(count)
        await rig.quiet()
        return rig.child.ask('heapMb')
      }
      const early = await heapAfter(all / 10)
      const late = await heapAfter(all - all / 10)
      show(`heap after ${all / 10} ${what}`, early, 'MB')
      show(`heap after ${all} ${what}`, late, 'MB')
      show('growth', (late / early - 1) * 100, '%', 10)
    }
    await this.#with(gateway, 10, (rig) =>
      growth(rig, 'reconnects', this.quick ? 100 : 200, async (count) => {
        for (let done = 0; done < count; done += rig.numbers.length) {
          const accounts = rig.numbers.map((number) => rig.sandbox.account(number))
          const logins = accounts.map((account) => account.logins)
          await Promise.all(
            rig.numbers.map((number) => rig.subject.disconnect(number).then(() => rig.subject.connect(number))),
          )
          await until(() => accounts.every((account, at) => account.logins > (logins[at] ?? 0)), 'new logins')
          await rig.online()
          // A socket that has carried no message has filled none of its caches.
          if (!rig.traffic.chats) rig.traffic.meet(rig.numbers)
          await rig.traffic.flatOut(rig.traffic.chats)
        }
      }),
    )
    await this.#with(gateway, 10, (rig) => {
      rig.traffic.meet(rig.numbers)
      return growth(rig, 'messages', this.quick ? 10_000 : 50_000, (count) => rig.traffic.flatOut(count / 2))
    })
  }

  async postgres(): Promise<void> {
    const missing = missingServers('PostgreSQL', 'Redis')
    if (missing) return console.log(`  skipped: ${missing}`)
    await measurePostgres(this.node, this.#effort)
  }

  antiban(): Promise<void> {
    return this.#compare(['v2 off', gateway], ['v2 on', (setting) => gateway(setting, { antiBanV2: V2_WITHOUT_WAITS })])
  }

  encrypted(): Promise<void> {
    const settings = { ENCRYPT_DATABASE: 'true', ENCRYPTION_KEY: 'a key for the benchmark' }
    return this.#compare(['plain', gateway], ['encrypted', (setting) => gateway(setting, { settings })])
  }

  profile(file: string): Promise<void> {
    return this.#with(gateway, 10, async (rig) => {
      await rig.warmUp()
      await rig.newChats()
      await rig.child.ask('startProfile')
      for (let round = 0; round < this.#effort.rounds; round++) await rig.paced()
      await rig.child.ask('stopProfile', file)
    })
  }

  #compare([oneName, one]: [string, Make], [otherName, other]: [string, Make], targets?: Targets): Promise<void> {
    return this.#with(one, 10, (first) =>
      this.#with(other, 10, async (second) => {
        await first.warmUp()
        await second.warmUp()
        await compareTurns([oneName, first], [otherName, second], this.#effort.rounds, targets)
      }),
    )
  }

  #compareBurst(burst: Burst, ...limits: number[]): Promise<void> {
    const options = { rounds: this.quick ? 3 : 5, limits, profileFile: this.profileFile }
    return this.#with(baseline, 1, (plain) => this.#with(gateway, 1, (ours) => compareCpu(plain, ours, burst, options)))
  }

  #with<T>(make: Make, numbers: number, work: (rig: Rig) => Promise<T>): Promise<T> {
    return Rig.run(this.node, this.#effort, make, async (rig) => {
      await rig.grow(numbers)
      return work(rig)
    })
  }
}
