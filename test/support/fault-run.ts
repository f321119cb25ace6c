import { setTimeout as sleep } from 'node:timers/promises'
import { ok } from './client.js'
import { Respond } from './receiver.js'
import { seeded, until } from './wait.js'

const CHATS_PER_NUMBER = 3
const PAST_CUSTOMER = '447700900999'
const PLACEHOLDER = '[Message could not be decrypted]'

/** All pages of an instance's `messages` or `stories`. */
export async function readAll(number, list = 'messages') {
  const messages = []
  for (let cursor = ''; cursor !== null; ) {
    const page = await ok(number.get(`/${list}?limit=200${cursor && `&cursor=${cursor}`}`))
    messages.push(...page[list])
    cursor = page.nextCursor
  }
  return messages
}

const firstOfEach = (list) => [...new Set(list)]

/**
 * Streams `messages` texts in and as many out while faults strike at seeded points, waits for the end, and counts what
 * went wrong. Each inbound text is answered by the webhook; each outbound one is queued under an Idempotency-Key by a
 * client that repeats its call until it gets an answer.
 *
 * `faults` maps a name to `{ times, strike({ number, customer, numbers, random, receiver }) }`; the customer is one of
 * the number's.
 */
export async function faultRun(
  world,
  { seed, numbers: numberCount, messages, faults, outbound = true, report = () => {} },
) {
  const random = seeded(seed)
  const pick = (list) => list[Math.floor(random() * list.length)]
  const receiver = { failing: 0, stalling: 0 }
  const answer = async ({ body }) => {
    if (receiver.failing > 0 && receiver.failing--) return new Respond(500)
    if (receiver.stalling > 0 && receiver.stalling--) await sleep(6000)
    return { reply: `Re: ${body.message}` }
  }
  const numbers = []
  for (let count = 0; count < numberCount; count++) {
    numbers.push(await world.link({ answer }))
    await ok(numbers.at(-1).put('/settings', { webhookTimeoutMs: 5000 }))
  }
  const chats = numbers.flatMap((number) =>
    Array.from({ length: CHATS_PER_NUMBER }, () => ({
      number,
      customer: world.customer(),
      wrote: [],
      sent: [],
      ids: [],
      client: Promise.resolve(),
    })),
  )
  const strikes = Object.entries(faults)
    .flatMap(([name, { times, strike }]) =>
      Array.from({ length: times }, () => ({ name, strike, at: Math.floor(random() * messages) })),
    )
    .sort((a, b) => a.at - b.at)

  const arrived = () => chats.reduce((sum, { customer }) => sum + customer.inbox.length, 0)
  const perTurn = outbound ? 2 : 1
  for (let at = 0; at < messages; at++) {
    const chat = pick(chats)
    chat.wrote.push(`In ${at}`)
    await chat.customer.send(chat.number.phone, `In ${at}`, { addressing: pick(['lid', 'lid', 'pn']) })
    if (outbound) {
      chat.sent.push(`Out ${at}`)
      const send = () =>
        chat.number.send(chat.customer, { message: `Out ${at}`, queue: true }, { 'idempotency-key': `out-${at}` })
      const accepted = () =>
        send().then(
          ({ status, body }) => status === 202 && body.result.messageId,
          () => false,
        )
      chat.client = chat.client.then(async () => chat.ids.push(await until(accepted, 'a send to be accepted', 600_000)))
    }
    await sleep(random() * 8)
    while (strikes[0]?.at === at) {
      const { name, strike } = strikes.shift()
      // Each fault is to meet a gateway that is at work, and not one that is still logging in.
      await Promise.all(numbers.map((number) => until(() => number.account.online, 'a login', 600_000)))
      await sleep(random() * 120)
      report(`${name} at message ${at}; ${arrived()} have reached the phones`)
      const { number, customer } = pick(chats)
      await strike({ number, customer, numbers, random, receiver })
    }
  }
  await Promise.all(chats.map(({ client }) => client))
  const settled = async (number) =>
    !number.account.unconfirmed &&
    !number.account.history.unconfirmed &&
    !(await ok(number.get('/queue'))).count &&
    !(await ok(number.get('/deliveries?state=pending'))).count
  for (let last = -1; arrived() < perTurn * messages && arrived() > last; ) {
    last = arrived()
    await until(() => arrived() > last, 'progress', 40_000).catch(() => {})
  }
  for (const number of numbers) await until(() => settled(number), 'the queues to empty', 120_000).catch(() => {})

  const found = { ...NOTHING_WRONG }
  const seen = { repeatedWebhooks: 0, resentUnderSameId: 0 }
  for (const number of numbers) {
    const stored = (await readAll(number)).filter(({ direction }) => direction === 'inbound').map(({ text }) => text)
    const storedOnce = new Set(stored)
    found.storedTwice += stored.length - storedOnce.size
    for (const { customer, wrote, sent, ids } of chats.filter((chat) => chat.number === number)) {
      const all = number.hook.taken.filter((body) => body.from_phone === customer.number).map((body) => body.message)
      // No fault damages a customer's text, so each placeholder is wrong, but the replies to two are no duplicates.
      const calls = all.filter((text) => text !== PLACEHOLDER)
      const got = customer.inbox.map(({ text }) => text).filter((text) => text !== `Re: ${PLACEHOLDER}`)
      found.placeholders += all.length - calls.length
      const replies = wrote.map((text) => `Re: ${text}`)
      found.lostInbound += wrote.filter((text) => !calls.includes(text) || !storedOnce.has(text)).length
      found.lostOutbound += [...replies, ...sent].filter((text) => !got.includes(text)).length
      found.sentUnderTwoIds += got.length - new Set(got).size
      found.wrongId += sent.filter((text, at) =>
        customer.inbox.some((entry) => entry.text === text && entry.id !== ids[at]),
      ).length
      // A phone that could not read a message keeps its place in the chat, however late the good copy comes.
      const late = customer.inbox.flatMap(({ id, text }) => (customer.undecryptable.includes(id) ? text : []))
      const inTime = (list, start) => list.filter((text) => text.startsWith(start) && !late.includes(text))
      const orders = [
        [calls, wrote],
        [inTime(got, 'Re'), inTime(replies, 'Re')],
        [inTime(got, 'Out'), inTime(sent, 'Out')],
      ]
      const wrong = orders.find(([actual, wanted]) => String(firstOfEach(actual)) !== String(wanted))
      if (wrong) found.chatsOutOfOrder++
      if (wrong) console.error(`# wanted ${wrong[1]}\n# got    ${wrong[0]}\n# unreadable: ${customer.undecryptable}`)
      seen.repeatedWebhooks += calls.length - new Set(calls).size
      seen.resentUnderSameId += customer.inbox.filter(({ copies }) => copies > 1).length
    }
  }
  return { found, seen }
}

export const NOTHING_WRONG = {
  lostInbound: 0,
  placeholders: 0,
  storedTwice: 0,
  lostOutbound: 0,
  sentUnderTwoIds: 0,
  wrongId: 0,
  chatsOutOfOrder: 0,
}

/** Every kind of fault, `times` times each. */
export const everyFault = (world, times) => ({
  'kill -9': { times, strike: () => world.restart('SIGKILL') },
  'socket cut': { times, strike: ({ number }) => number.account.drop() },
  'acks lost': { times, strike: ({ number }) => number.account.loseAcks(2) },
  'a send lost': { times, strike: ({ number }) => number.account.loseSends(1) },
  'receiver fails': { times, strike: ({ receiver }) => Object.assign(receiver, { failing: 6 }) },
  'receiver stalls': { times, strike: ({ receiver }) => Object.assign(receiver, { stalling: 2 }) },
  'a garbled frame': { times, strike: ({ number }) => number.account.garble() },
  'a backlog of stories in short batches': {
    times,
    async strike({ number: { account }, customer }) {
      account.delivery.batchLimit = 20
      account.drop()
      for (let count = 0; count < 130; count++) {
        await customer.postStatus(account.number, 'A story', { corrupt: count === 60 })
      }
    },
  },
  'history by file, cut and refused': {
    times,
    strike({ number: { account }, random }) {
      account.history.add(PAST_CUSTOMER, [{ content: `Long ago ${random()}`, timestamp: Date.UTC(2024, 0) }])
      if (random() < 0.5) world.sandbox.media.cutDownloads(2)
      else world.sandbox.media.failDownloads(503, 2)
      account.history.push()
    },
  },
  'a device added': { times, strike: ({ customer }) => customer.linkDevice() },
  'a keyless device added': { times, strike: ({ customer }) => customer.linkDevice({ keyless: true }) },
  'devices removed': {
    times,
    strike({ customer }) {
      for (const device of [...customer.devices]) device.remove()
    },
  },
  'a laptop of the account': { times, strike: ({ number }) => number.account.phone.linkDevice() },
  'a customer reinstalls': { times, strike: ({ customer }) => customer.reinstall() },
  'slow answers': {
    times,
    strike({ number: { account }, customer }) {
      let left = 2
      account.slow(({ attrs }) => ['usync', 'encrypt'].includes(attrs.xmlns) && left-- > 0, 2000)
      customer.linkDevice()
    },
  },
  'LIDs demanded': { times, strike: ({ number }) => number.account.wantLids() },
})
