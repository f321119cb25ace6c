import t from 'tap'
import { pileUp } from '../../src/commands/demo/pile-up.js'
import { readAll } from '../support/fault-run.js'
import { startWorld, until } from '../support/world.js'

const texts = ({ inbox }) => inbox.map(({ text }) => text)

await t.test('a number links, chats on every device, and works off what piled up while it was dead', async (t) => {
  const world = await startWorld(t, { child: true })
  const { sandbox } = world
  const [phone, customer] = [world.number(), world.customer()]
  const account = sandbox.account(phone)
  const past = account.history.add(customer.number, [{ content: 'Last year', timestamp: Date.UTC(2025, 0) }])
  t.ok(sandbox.media.syncAsFiles, 'history comes as a file')

  const number = await world.link({ phone, answer: ({ body }) => ({ reply: `Re: ${body.message}` }) })
  await until(async () => (await readAll(number)).length && !account.history.unconfirmed, 'the history')

  const devices = [customer, customer.linkDevice(), customer.linkDevice()]
  const first = await devices[2].send(phone, 'Hello')
  await until(() => devices.every(({ inbox }) => inbox.length), 'the answer on all three devices')
  t.same(devices.map(texts), [['Re: Hello'], ['Re: Hello'], ['Re: Hello']])

  await world.gateway.stop('SIGKILL')
  await until(() => !account.online)
  const { questions, others } = await pileUp(sandbox, account, 1000)
  t.ok(account.unconfirmed >= 1000)
  await world.start()

  const askers = [...new Set(questions.map((question) => question.customer))]
  const settled = async () =>
    !account.unconfirmed && askers.flatMap(texts).length >= questions.length && !(await number.get('/queue')).body.count
  await until(settled, 'the backlog to be worked off', 180_000)

  const stored = [...(await readAll(number)), ...(await readAll(number, 'stories'))]
  t.same(
    stored.flatMap(({ direction, id }) => (direction === 'inbound' ? id : [])).sort(),
    [...past, first, ...others, ...questions.map(({ id }) => id)].sort(),
    'each message is stored once',
  )
  t.same(
    askers.map(texts),
    askers.map((asker) => questions.flatMap((each) => (each.customer === asker ? `Re: ${each.text}` : []))),
    'each question is answered once, in order',
  )
  t.same(sandbox.violations, [])
})
