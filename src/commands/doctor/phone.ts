import { writeFileSync } from 'node:fs'
import type { Client, Schemas } from '../../client/index.js'
import { messageOf, SetupError } from '../../platform/base/errors.js'
import { iso, SECOND, sleep } from '../../platform/base/time.js'
import { samples } from './samples.js'

type Message = Schemas['Message']

export interface PhoneTrial {
  instanceId: string
  to: string
  /** How long to wait for each of the three steps: the first message, the sends, and the answers. */
  waitMs: number
  ffmpeg: string
  /** Where to write a trace, if one is wanted. */
  traceFile?: string
}

/** What the user is asked to do, and how it shows in the chat. */
const TASKS: Record<string, [instruction: string, isDone: (message: Message) => boolean]> = {
  'button tap': ['tap "Tap me"', ({ details }) => details?.choiceId === 'doctor-button'],
  'list pick': ['open the list and pick "Pick me"', ({ details }) => details?.choiceId === 'doctor-row'],
  vote: ['vote in the poll', ({ type }) => type === 'vote'],
  reply: [
    'reply to the green square, so that it is quoted',
    ({ type, details }) => type === 'text' && Boolean(details?.quotedId),
  ],
  reaction: ['react to any message', ({ type }) => type === 'reaction'],
  file: ['send a photo, a voice note or a document', ({ mediaState }) => mediaState === 'stored'],
}

const DELIVERED = ['delivered', 'read', 'played']

async function data<T>(asking: Promise<{ data?: T; error?: { error: string; message?: string } }>): Promise<T> {
  const answer = await asking.catch((error: unknown) => {
    throw new SetupError(
      `The gateway does not answer: ${messageOf(Object(error).cause ?? error)}. Start it, or give --url.`,
    )
  })
  if (answer.data) return answer.data
  throw new SetupError(`The gateway refuses: ${answer.error?.message ?? answer.error?.error}`)
}

async function waitUntil(ms: number, isDone: () => Promise<boolean>): Promise<boolean> {
  for (const deadline = Date.now() + ms; !(await isDone()); await sleep(SECOND / 2))
    if (Date.now() > deadline) return false
  return true
}

const line = (...cells: string[]): void =>
  console.log(
    cells
      .map((cell) => cell.padEnd(13))
      .join('')
      .trimEnd(),
  )

const yesNo = (is: boolean): string => (is ? 'yes' : 'NO')

/** One chat between a linked number and the user's own second phone. */
class Trial {
  readonly #path: { instanceId: string }
  readonly #since = iso(Date.now() - SECOND)
  /** By kind: the message's id, or why there is none. */
  readonly #sent = new Map<string, { id?: string; problem?: string }>()

  constructor(
    private readonly client: Client,
    private readonly options: PhoneTrial,
  ) {
    this.#path = { instanceId: options.instanceId }
  }

  /** Gives the number of things that did not work. */
  async run(): Promise<number> {
    const { to, waitMs } = this.options
    const { status, phone } = await data(
      this.client.GET('/api/instances/{instanceId}/connection', { params: { path: this.#path } }),
    )
    if (status !== 'connected' || !phone) throw new SetupError(`The instance is ${status}. Link and connect it first.`)
    // It shows that the phone is the user's, and makes all that follows an answer.
    console.log(`On the phone ${to}, write any message to +${phone}.`)
    if (!(await waitUntil(waitMs, async () => (await this.#chat()).some(({ direction }) => direction === 'inbound')))) {
      throw new SetupError(`No message came from ${to}, so nothing was sent.`)
    }
    console.log('It has arrived. Sending one message of each kind, at the pace of this number.')
    await this.#sendAll(phone)
    const ours = async (): Promise<Message[]> => (await this.#chat()).filter(({ id }) => this.#ids().includes(id))
    await waitUntil(waitMs, async () => (await ours()).every(({ status }) => status !== 'queued'))
    console.log(
      `Now, on that phone:\n${Object.values(TASKS)
        .map(([instruction]) => `  - ${instruction}`)
        .join('\n')}`,
    )
    await waitUntil(waitMs, async () => (await this.#done()).length === Object.keys(TASKS).length)
    return this.#printSent(await ours()) + (await this.#printReceived())
  }

  #ids(): (string | undefined)[] {
    return [...this.#sent.values()].map(({ id }) => id)
  }

  async #sendAll(ownPhone: string): Promise<void> {
    const { instanceId, to, ffmpeg, waitMs } = this.options
    // What a limit holds for longer must not turn up hours later.
    const timing = { queue: true, typingSimulation: false, expiresAt: iso(Date.now() + 2 * waitMs) }
    for (const [kind, sample] of Object.entries(await samples(ffmpeg, ownPhone))) {
      const sending = sample && this.client.send(instanceId, { ...sample, ...timing, to })
      const outcome = await sending?.then(
        ({ messageId: id }) => ({ id }),
        (error: unknown) => ({ problem: messageOf(error) }),
      )
      this.#sent.set(kind, outcome ?? { problem: 'Not sent: it needs ffmpeg' })
    }
  }

  async #chat(type?: 'reaction' | 'vote'): Promise<Message[]> {
    const query = { chat: this.options.to, since: this.#since, type, limit: 200 }
    return (
      await data(this.client.GET('/api/instances/{instanceId}/messages', { params: { path: this.#path, query } }))
    ).messages
  }

  async #done(): Promise<string[]> {
    const all = [...(await this.#chat()), ...(await this.#chat('reaction')), ...(await this.#chat('vote'))]
    const theirs = all.filter(({ direction }) => direction === 'inbound')
    return Object.entries(TASKS).flatMap(([name, [, isDone]]) => (theirs.some(isDone) ? name : []))
  }

  #printSent(messages: Message[]): number {
    let missing = 0
    console.log('')
    line('Sent', 'Acked', 'Delivered')
    for (const [kind, { id, problem }] of this.#sent) {
      const { status = 'failed', error } = messages.find((each) => each.id === id) ?? {}
      const held = status === 'queued' ? "It is still queued: see the number's Queue page" : ''
      if (!DELIVERED.includes(status)) missing++
      line(
        kind,
        yesNo(!['queued', 'failed'].includes(status)),
        yesNo(DELIVERED.includes(status)),
        problem ?? error?.message ?? held,
      )
    }
    return missing
  }

  async #printReceived(): Promise<number> {
    const done = await this.#done()
    console.log('')
    line('Asked for', 'Received')
    for (const name of Object.keys(TASKS)) line(name, yesNo(done.includes(name)))
    return Object.keys(TASKS).length - done.length
  }
}

/** Sends one of each kind to the user's own phone, asks for answers, and prints what got through. Gives the number of misses. */
export async function tryPhone(client: Client, options: PhoneTrial): Promise<number> {
  const { instanceId, traceFile, waitMs } = options
  const [path, params] = ['/api/instances/{instanceId}/trace', { path: { instanceId } }] as const
  if (traceFile) await data(client.POST(path, { params, body: { seconds: (4 * waitMs) / SECOND } }))
  try {
    return await new Trial(client, options).run()
  } finally {
    if (traceFile) {
      writeFileSync(traceFile, `${JSON.stringify((await data(client.GET(path, { params }))).trace, null, 1)}\n`)
      await client.DELETE(path, { params })
      console.log(`\nThe trace is in ${traceFile}. It holds no content, key or phone number.`)
    }
  }
}
