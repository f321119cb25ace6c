import type { Account, Phone, Sandbox } from '../../sandbox/index.js'

const CUSTOMERS = 25
const FIRST_CUSTOMER = 447700900300

export interface Pile {
  /** What customers wrote to the number itself, in order. A bot is asked to answer each. */
  questions: { customer: Phone; id: string; text: string }[]
  /** The ids of group messages and stories, which are stored and not answered. */
  others: string[]
}

/** Has people write, react, call, post and change devices until so many stanzas wait for an account that is offline. */
export async function pileUp(sandbox: Sandbox, account: Account, stanzas: number): Promise<Pile> {
  const { number } = account
  const customers = Array.from({ length: CUSTOMERS }, (_, at) => sandbox.phone(String(FIRST_CUSTOMER + at)))
  const group = sandbox.createGroup({
    subject: 'Neighbours',
    members: [account, ...customers].map((one) => one.number),
  })
  const pile: Pile = { questions: [], others: [] }

  const ask = async (customer: Phone, send: (text: string) => Promise<string>): Promise<string> => {
    const text = `Question ${pile.questions.length + 1}`
    const id = await send(text)
    pile.questions.push({ customer, id, text })
    return id
  }
  const write = (customer: Phone): Promise<string> => ask(customer, (text) => customer.send(number, text))
  const acts: ((customer: Phone) => unknown)[] = [
    write,
    async (customer) => customer.react(number, await write(customer), '👍'),
    async (customer) => pile.others.push(await customer.send(group.jid, 'Hello, everyone')),
    async (customer) => pile.others.push(await customer.postStatus(number, 'A day at the coast')),
    (customer) => customer.call(number).timeOut(),
    (customer) => ask(customer, (text) => customer.broadcast([number], text)),
    (customer) =>
      ask(customer, async (caption) =>
        customer.send(
          number,
          await sandbox.media.put('document', Buffer.from(caption), { caption, fileName: 'a.txt' }),
        ),
      ),
    async (customer) => {
      const laptop = customer.linkDevice()
      await ask(customer, (text) => laptop.send(number, text))
      laptop.remove()
    },
  ]
  // Eight acts and 25 customers share no factor, so everyone comes to do everything.
  for (let turn = 0; account.unconfirmed < stanzas; turn++) {
    await acts[turn % acts.length]?.(customers[turn % CUSTOMERS] as Phone)
  }
  return pile
}
