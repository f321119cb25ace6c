import { SetupError } from '../../platform/base/errors.js'
import { DAY, MINUTE, sleep } from '../../platform/base/time.js'
import type { Phone, Sandbox } from '../../sandbox/index.js'
import type { DemoGateway } from './gateway.js'
import { type Pile, pileUp } from './pile-up.js'

export const BUSINESS = '447700900100'
export const CUSTOMER = '447700900200'
const PILE = 1000
const PLENTY = 100_000

type Api = DemoGateway['api']

async function until(what: string, reached: () => unknown): Promise<void> {
  for (const deadline = Date.now() + 2 * MINUTE; !(await reached()); await sleep(50)) {
    if (Date.now() > deadline) throw new SetupError(`The demo gave up waiting for ${what}.`)
  }
}

/** Real numbers type and space their messages out, which here would only look slow. */
export async function answerAtOnce(api: Api, instanceId: string): Promise<void> {
  const path = `/api/instances/${instanceId}`
  await api(`${path}/behavior`, { typingSimulation: false, delayEnabled: false }, 'PUT')
  const overrides = { minDelayMs: 0, maxDelayMs: 0, maxPerMinute: PLENTY, maxPerHour: PLENTY, maxPerDay: PLENTY }
  await api(`${path}/antiban-v2/config`, { overrides }, 'PUT')
}

/** The main job, told step by step. Each step checks what it claims, and throws if that did not happen. */
export class Story {
  /** Set while so much happens that a line for each message would drown the story. */
  #crowded = false
  /** Of the number that the story links. */
  instanceId = ''
  readonly #customer: Phone

  constructor(
    private readonly gateway: DemoGateway,
    private readonly sandbox: Sandbox,
  ) {
    this.#customer = sandbox.phone(CUSTOMER)
    this.#customer.name = 'Sam'
    sandbox.on('received', (_phone, { text }) => this.tell('customer got', text))
  }

  tell(label: string, text: unknown): void {
    if (!this.#crowded) console.log(`   ${`${label}:`.padEnd(15)}${text}`)
  }

  async play(webhookUrl: string): Promise<void> {
    await this.#link(webhookUrl)
    await this.#chat()
    await this.#crash()
  }

  async #link(webhookUrl: string): Promise<void> {
    const { api } = this.gateway
    const account = this.sandbox.account(BUSINESS)
    const past = ['Can I come on Monday?', 'Thank you, see you then.']
    account.history.add(
      CUSTOMER,
      past.map((content, at) => ({ content, timestamp: Date.now() - 7 * DAY + at * MINUTE })),
    )
    console.log(`1. POST /api/onboard for +${BUSINESS}`)
    const onboarding = { phone: BUSINESS, name: 'Demo clinic', webhookUrl }
    const { instanceId, pairingCode } = await api<{ instanceId: string; pairingCode: string }>(
      '/api/onboard',
      onboarding,
    )
    this.instanceId = instanceId
    await answerAtOnce(api, instanceId)
    this.tell('pairing code', pairingCode)

    console.log("2. The code is typed on the phone, and the phone's history comes as a file")
    await account.typeCode(pairingCode)
    await until('the history', async () => (await this.#storedIds()).length === past.length)
    this.tell('connected', instanceId)
    this.tell('history', `${past.length} messages`)
  }

  async #chat(): Promise<void> {
    const customer = this.#customer
    const devices = [customer, customer.linkDevice(), customer.linkDevice()]
    const allHave = (count: number): boolean => devices.every(({ inbox }) => inbox.length === count)
    console.log(`3. A customer with a phone and two laptops, +${CUSTOMER}, writes, and the echo bot answers`)
    await customer.send(BUSINESS, 'Are you open today?')
    await until('the reply', () => allHave(1))
    this.tell('shown on', `all ${devices.length} devices`)
    console.log('4. POST /api/send')
    await this.gateway.api('/api/send', { to_phone: CUSTOMER, message: 'We are open until six.' })
    await until('the message', () => allHave(2))
  }

  async #crash(): Promise<void> {
    const { gateway, sandbox } = this
    const account = sandbox.account(BUSINESS)
    console.log('5. The gateway is killed, while people write, react, call, post and change devices')
    await gateway.stop('SIGKILL')
    await until('the socket to close', () => !account.online)
    const pile = await pileUp(sandbox, account, PILE)
    this.tell('piled up', `${account.unconfirmed} stanzas`)

    console.log('6. The gateway starts again')
    this.#crowded = true
    await gateway.start()
    const customers = [...new Set(pile.questions.map(({ customer }) => customer))]
    const answers = (): (string | null | undefined)[] => customers.flatMap(({ inbox }) => inbox.map(({ text }) => text))
    await until('the answers', () => answers().length >= pile.questions.length && !account.unconfirmed)
    this.#crowded = false
    await this.#count(pile, answers())
  }

  async #count({ questions, others }: Pile, answers: unknown[]): Promise<void> {
    const stored = await this.#storedIds()
    const once = (list: unknown[], item: string): boolean => list.filter((each) => each === item).length === 1
    const ids = [...questions.map(({ id }) => id), ...others]
    const storedOnce = ids.filter((id) => once(stored, id)).length
    const answeredOnce = questions.filter(({ text }) => once(answers, `You said: ${text}`)).length
    const { violations } = this.sandbox
    this.tell('stored once', `${storedOnce} of ${ids.length} messages`)
    this.tell('answered once', `${answeredOnce} of ${questions.length} questions`)
    this.tell('violations', `${violations.length} of the strict sandbox's rules`)
    if (storedOnce < ids.length || answeredOnce < questions.length || violations.length) {
      throw new SetupError(`The demo went wrong. ${violations[0]?.detail ?? ''}`.trim())
    }
  }

  async #storedIds(): Promise<string[]> {
    type Page = Partial<Record<'messages' | 'stories', { id: string }[]>> & { nextCursor: string | null }
    const ids: string[] = []
    for (const list of ['messages', 'stories'] as const) {
      for (let cursor: string | null = ''; cursor !== null; ) {
        const page: Page = await this.gateway.api(
          `/api/instances/${this.instanceId}/${list}?limit=200${cursor && `&cursor=${cursor}`}`,
        )
        ids.push(...(page[list] ?? []).map(({ id }) => id))
        cursor = page.nextCursor
      }
    }
    return ids
  }
}
