import { once } from 'node:events'
import { createServer } from 'node:http'
import type { AddressInfo } from 'node:net'
import { setTimeout as sleep } from 'node:timers/promises'
import { Lanes } from '../../src/platform/base/lanes.js'
import type { Phone, Sandbox } from '../../src/sandbox/index.js'

const CHATS_PER_NUMBER = 3
const TURN_LIMIT_MS = 60_000
const QUESTION = 'Hello, are you open on Saturday, and do I have to book? My reference is '
const REPLY = 'We are open from nine to five, and you are welcome without a booking. Reference '
const NOTE = 'Please leave my parcel with the neighbour if I am out. My reference is '

const referenceIn = (text: string): number => Number(text.slice(text.lastIndexOf(' ') + 1))

/** The customers and the webhook receiver. A turn ends when the customer's phone has decrypted the reply. */
export class Traffic {
  #chats: { number: string; customer: Phone }[] = []
  readonly #underWay = new Map<number, { calledAt: number; end(): void }>()
  readonly #unheard = new Set<number>()
  readonly #receiver = createServer((request, response) => {
    let body = ''
    request.setEncoding('utf8').on('data', (chunk) => {
      body += chunk
    })
    request.on('end', () => {
      const { message } = JSON.parse(body)
      const reference = referenceIn(message)
      response.setHeader('content-type', 'application/json')
      if (message.startsWith(NOTE)) {
        this.#unheard.delete(reference)
        return void response.end('{}')
      }
      const turn = this.#underWay.get(reference)
      if (turn) turn.calledAt ||= performance.now()
      response.end(JSON.stringify({ reply: REPLY + reference }))
    })
  })
  readonly #lanes = new Lanes()
  #chatsPerNumber = CHATS_PER_NUMBER
  #turns = 0
  #notes = 0
  #customers = 0

  constructor(private readonly sandbox: Sandbox) {
    sandbox.on('received', (_phone, { text }) => {
      if (text?.startsWith(REPLY)) this.#underWay.get(referenceIn(text))?.end()
    })
  }

  /** Gives the webhook's URL. */
  async listen(): Promise<string> {
    await once(this.#receiver.listen(0, '127.0.0.1'), 'listening')
    return `http://127.0.0.1:${(this.#receiver.address() as AddressInfo).port}/`
  }

  get chats(): number {
    return this.#chats.length
  }

  /** Gives each number new customers, in place of any it had: three each, or more to make `atLeast` in all. */
  meet(numbers: string[], atLeast = 0): void {
    this.#chatsPerNumber = Math.max(CHATS_PER_NUMBER, Math.ceil(atLeast / numbers.length))
    this.#chats = numbers.flatMap((number) =>
      this.strangers(this.#chatsPerNumber).map((customer) => ({ number, customer })),
    )
  }

  /** Phones that no number has had to do with. */
  strangers(count: number): Phone[] {
    return Array.from({ length: count }, () => {
      const at = this.#customers++
      return this.sandbox.phone(`1${201 + Math.floor(at / 100)}55501${String(at % 100).padStart(2, '0')}`)
    })
  }

  /** Sends a text to which the webhook gives no reply. */
  async note(number: string, customer: Phone): Promise<void> {
    const reference = this.#notes++
    this.#unheard.add(reference)
    await customer.send(number, NOTE + reference)
  }

  /** How many notes have yet to reach the webhook. */
  get unheard(): number {
    return this.#unheard.size
  }

  /** Starts turns at a fixed rate, whether or not other chats' have ended. Gives each one's time to the webhook. */
  async paced(turns: number, perSecond: number): Promise<number[]> {
    const startedAt = performance.now()
    const running: Promise<number>[] = []
    for (let count = 0; count < turns; count++) {
      const wait = startedAt + (count * 1000) / perSecond - performance.now()
      if (wait > 0) await sleep(wait)
      running.push(this.#turn())
    }
    return Promise.all(running)
  }

  /** Keeps 30 turns under way, on all numbers or on the given ones. */
  async flatOut(turns: number, only?: string[]): Promise<void> {
    const chats = only && this.#chats.filter(({ number }) => only.includes(number))
    let left = turns
    const work = async (): Promise<void> => {
      while (left-- > 0) await this.#turn(chats)
    }
    await Promise.all(Array.from({ length: 30 }, work))
  }

  close(): void {
    this.#receiver.close()
    this.#receiver.closeAllConnections()
  }

  /** A customer waits for the reply before writing again. Plain Baileys can lose a reply that crosses a message. */
  #turn(chats = this.#chats): Promise<number> {
    const reference = this.#turns++
    // Every number has its first chat served before any has its second.
    const numbers = chats.length / this.#chatsPerNumber
    const at = (reference % numbers) * this.#chatsPerNumber + (Math.floor(reference / numbers) % this.#chatsPerNumber)
    const { number, customer } = chats[at] as { number: string; customer: Phone }
    return this.#lanes.run(customer.number, () => this.#play(number, customer, reference))
  }

  async #play(number: string, customer: Phone, reference: number): Promise<number> {
    const turn = { calledAt: 0, end: () => {} }
    let timer: NodeJS.Timeout | undefined
    const ended = new Promise<void>((resolve, reject) => {
      turn.end = resolve
      timer = setTimeout(() => reject(new Error(`${number} did not answer turn ${reference}`)), TURN_LIMIT_MS)
    })
    this.#underWay.set(reference, turn)
    // Taken before the phone encrypts, so that no part of the gateway's time can be missed.
    const sentAt = performance.now()
    await customer.send(number, QUESTION + reference)
    await ended
    clearTimeout(timer)
    this.#underWay.delete(reference)
    return turn.calledAt - sentAt
  }
}
