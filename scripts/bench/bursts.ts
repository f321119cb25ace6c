// Work that comes all at once: a backlog, the first send to a large group, and the phone's history.
import type { Phone } from '../../src/sandbox/index.js'
import { until } from '../../test/support/wait.js'
import { median, show } from './figures.js'
import type { Rig } from './rig.js'

const PATIENCE_MS = 400_000
const BACKLOG_PER_CHAT = 50
const HISTORY_PER_CHAT = 200

export interface Burst {
  name: string
  /** Sets the scene for one number, with new people each time, and gives the work to be measured. */
  prepare(rig: Rig, number: string): Promise<() => Promise<unknown>>
}

/** From the dial until the webhook has had every message and WhatsApp every receipt. Nothing is replied. */
export const backlog = (messages: number): Burst => ({
  name: `a backlog of ${messages}`,
  async prepare(rig, number) {
    const { traffic, subject, sandbox } = rig
    const account = sandbox.account(number)
    const customers = traffic.strangers(messages / BACKLOG_PER_CHAT)
    const drained = () => until(() => !traffic.unheard && !account.unconfirmed, 'the backlog to drain', PATIENCE_MS)
    // Most who write to a number have heard from it before, and so have a Signal session.
    for (const customer of customers) {
      await traffic.note(number, customer)
      await drained()
      await deliver(rig, number, customer.jid, 1)
    }
    await rig.quiet()
    await subject.disconnect(number)
    await until(() => !account.online, 'the socket to close')
    for (let round = 0; round < BACKLOG_PER_CHAT; round++) {
      for (const customer of customers) await traffic.note(number, customer)
    }
    return () => subject.connect(number).then(drained)
  },
})

/** From the call until each member's phone and laptop has read the text, and their receipts have been answered. */
export const groupSend = (members: number): Burst => ({
  name: `a group of ${members}`,
  async prepare(rig, number) {
    const { traffic, sandbox } = rig
    const others = traffic.strangers(members - 1)
    // Keys are made on first use, which would otherwise be while the subject waits for them.
    for (const phone of others) void [phone.keys, phone.linkDevice({ notify: false }).identity]
    const { jid } = sandbox.createGroup({ subject: 'Members', members: [number, ...others.map((each) => each.number)] })
    return async () => {
      await deliver(rig, number, jid, others.length)
      await until(() => !sandbox.account(number).unconfirmed, 'the receipts to be answered', PATIENCE_MS)
    }
  },
})

/** As one file, which is harsher than a phone's chunks, until the phone is told that it has been stored. */
export const historySync = (messages: number): Burst => ({
  name: `a history of ${messages}`,
  async prepare({ traffic, sandbox }, number) {
    const { history } = sandbox.account(number)
    sandbox.media.syncAsFiles = true
    for (const customer of traffic.strangers(messages / HISTORY_PER_CHAT)) {
      const chat = Array.from({ length: HISTORY_PER_CHAT }, (_, at) => ({
        content: `Is order ${customer.number}-${at} on its way, and can I still change the address?`,
        timestamp: Date.now() - (HISTORY_PER_CHAT - at) * 60_000,
        from: at % 2 ? number : customer.number,
      }))
      history.add(customer.number, chat)
    }
    return () => {
      history.push()
      return until(() => !history.unconfirmed, 'the history to be stored', PATIENCE_MS)
    }
  },
})

/** Sends a text, and waits until so many phones other than the account's own have read it. */
async function deliver({ sandbox, subject }: Rig, number: string, to: string, phones: number): Promise<void> {
  const readers = new Set<Phone>()
  const count = (phone: Phone): unknown => phone.number !== number && readers.add(phone)
  sandbox.on('received', count)
  await subject.send(number, to, 'We open an hour later on Saturday.')
  await until(() => readers.size >= phones, 'the text to be read', PATIENCE_MS)
  sandbox.off('received', count)
}

/** The work ends when the subject has fallen idle, so that nothing it puts off is missed. */
async function prepared(rig: Rig, burst: Burst, profileFile?: string): Promise<() => Promise<void>> {
  const work = await burst.prepare(rig, rig.numbers[0] as string)
  await rig.quiet()
  if (profileFile) await rig.child.ask('startProfile')
  return () => work().then(() => rig.quiet())
}

export interface Comparison {
  rounds: number
  /** The limit and the aim for the ratio. */
  limits: number[]
  profileFile?: string
}

export async function compareCpu(plain: Rig, ours: Rig, burst: Burst, options: Comparison): Promise<void> {
  const rounds: { plain: number; ours: number }[] = []
  while (rounds.length < options.rounds) {
    const profileFile = rounds.length === options.rounds - 1 ? options.profileFile : undefined
    rounds.push({
      plain: await plain.cpuOf(await prepared(plain, burst)),
      ours: await ours.cpuOf(await prepared(ours, burst, profileFile)),
    })
    if (profileFile) await ours.child.ask('stopProfile', profileFile)
  }
  const ratios = rounds.map(({ plain, ours }) => ours / plain)
  show(`baseline: CPU for ${burst.name}`, median(rounds.map(({ plain }) => plain)), 'ms')
  show(`gateway: CPU for ${burst.name}`, median(rounds.map(({ ours }) => ours)), 'ms')
  show('gateway against baseline', median(ratios), 'x', ...options.limits)
  show('the same in the first round, in new processes', ratios[0] ?? Number.NaN, 'x')
}

/** Watching the loop costs CPU, so this is a run of its own. On a busy machine, only the CPU time says anything. */
export async function showLongestBlock(rig: Rig, burst: Burst, profileFile?: string): Promise<void> {
  const work = await prepared(rig, burst, profileFile)
  await rig.child.ask('watchLoop')
  const startedAt = performance.now()
  await work()
  const seconds = (performance.now() - startedAt) / 1000
  const { cpuMs, clockMs } = await rig.child.ask<{ cpuMs: number; clockMs: number }>('longestBlock')
  if (profileFile) await rig.child.ask('stopProfile', profileFile)
  show(`${burst.name}: longest block, in CPU time`, cpuMs, 'ms', 100, 30)
  show(`${burst.name}: longest block, by the clock`, clockMs, 'ms', 100, 30)
  show(`${burst.name}: done in`, seconds, 's')
}
