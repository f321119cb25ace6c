import t from 'tap'
import { resolve } from '../../src/http/spec.js'
import { ok } from '../support/client.js'
import { operations, spec } from '../support/spec-check.js'
import { listen, newKey, newTenant } from '../support/tenancy.js'
import { KEY, startWorld, until } from '../support/world.js'

function formWith(text) {
  const form = new FormData()
  form.append('file', new Blob([text]), 'file.txt')
  return form
}

const world = await startWorld(t)
const owner = await newTenant(world, { name: 'Private name' })
const stranger = await newTenant(world)
const shop = await world.link({ api: owner.api })
const customer = world.customer()
const { subscription, secret } = await ok(owner.api.post('/api/subscriptions', { url: shop.hook.url }))
const messageId = await customer.send(shop.phone, 'private words')
await shop.hook.waitFor('private words')
await ok(owner.api.post('/api/instances', { id: 'sibling' }))
const sibling = await newKey(world, owner.api, { instanceId: 'sibling' })
const reader = await newKey(world, owner.api, { readOnly: true })
const { secret: hookSecret } = await ok(shop.get('/webhook/secret'))

const { id: objectId } = await ok(owner.api.post(`/cloud/v24.0/${shop.phone}/media`, formWith('private file')))
const ids = {
  phoneId: shop.phone,
  objectId,
  instanceId: shop.id,
  tenantId: owner.id,
  keyId: reader.id,
  subscriptionId: subscription.id,
  messageId,
}
const ofInstance = [shop.id, shop.phone, shop.hook.url, 'private words', subscription.id, reader.id, secret, hookSecret]
const ofTenant = [...ofInstance, owner.id, 'Private name', sibling.id]
const UNREADABLE = '{ not JSON'

/** A parameter that this file does not know gets a made-up value, so a new route needs no change here. */
const urlOf = ({ path }) => path.replace(/\{(\w+)\}/g, (_match, name) => ids[name] ?? 'anything')
const call = (api, operation, body: unknown = UNREADABLE, query = '') =>
  api.call(operation.method, urlOf(operation) + query, operation.method === 'GET' ? undefined : body)
const bodyOf = ({ body }) => body && resolve(spec, body)
const nameOf = ({ method, path }) => `${method} ${path}`
const leaked = ({ body }, marks: string[]) =>
  marks.filter((mark) => (Buffer.isBuffer(body) ? String(body) : JSON.stringify(body)).includes(mark))

/** Anything that changes the owner's data shows in one of these. */
const ownerView = () =>
  Promise.all(['/api/status', '/api/audit', '/api/usage', '/api/subscriptions'].map((path) => ok(owner.api.get(path))))

await t.test('every operation in openapi.yaml', async (t) => {
  const guarded = operations.filter(({ access }) => access !== 'open')
  const before = await ownerView()
  t.ok(guarded.length > 80)

  await t.test('without a key is 401 before its body is read, or is open and tells nothing', async (t) => {
    for (const operation of operations) {
      const answer = await call(world.as(undefined), operation)
      if (operation.access === 'open') t.same(leaked(answer, [...ofTenant, KEY]), [], nameOf(operation))
      else if (operation.path.startsWith('/cloud/')) t.match(answer, { status: 401, body: { error: { code: 190 } } })
      else t.match(answer, { status: 401, body: { error: 'Unauthorized', message: String } }, nameOf(operation))
    }
  })

  for (const [who, api, marks] of [
    ["another tenant's key", stranger.api, ofTenant],
    ["another instance's key", sibling.api, ofInstance],
  ]) {
    await t.test(`with ${who} finds nothing`, async (t) => {
      for (const operation of guarded) {
        const name = nameOf(operation)
        if (operation.path.includes('{instanceId}')) {
          t.match(await call(api, operation), { status: 404, body: { error: 'Instance not found' } }, name)
        } else if (operation.access === 'operator' || (operation.access === 'tenant' && api === sibling.api)) {
          t.equal((await call(api, operation)).status, 403, name)
        } else if (operation.path.includes('{')) {
          t.equal((await call(api, operation, {})).status, 404, name)
        } else {
          if (operation.method === 'GET') t.same(leaked(await call(api, operation), marks), [], name)
          // Names the owner in every way that a body or query can, beside what it takes to pass validation.
          const valid = {
            to: customer.number,
            message: 'x',
            emoji: '👍',
            data: 'eA==',
            url: shop.hook.url,
            phone: shop.phone,
          }
          for (const naming of [{ instanceId: shop.id }, { tenantId: owner.id }, { from_phone: shop.phone }]) {
            const [field] = Object.keys(naming)
            const declared = JSON.stringify([operation.query, bodyOf(operation)]).includes(`"${field}"`)
            if (!declared || (field === 'tenantId' && api === sibling.api)) continue
            const answer = await call(
              api,
              operation,
              { ...valid, messageId, ...naming },
              `?${new URLSearchParams(naming)}`,
            )
            const given = Object.values(naming)
            t.same(
              leaked(
                answer,
                marks.filter((mark) => !given.includes(mark)),
              ),
              [],
              `${name} by ${field}`,
            )
            if (operation.method !== 'GET') t.match(answer, { status: /^40[04]$/ }, `${name} by ${field}`)
          }
        }
      }
    })
  }

  await t.test('with a read-only key reads, but changes nothing and gets no secret', async (t) => {
    for (const operation of guarded) {
      const answer = await call(reader.api, operation)
      const refused = operation.scope === 'write' || operation.access === 'operator'
      t.equal(answer.status === 403, refused, nameOf(operation))
      t.ok(answer.status < 500 && !leaked(answer, [secret, hookSecret, KEY]).length)
    }
  })

  t.same(await ownerView(), before, "the owner's data is as it was")
  t.same(customer.inbox, [])
})

await t.test('a sender is never chosen across tenants, not even for the operator', async (t) => {
  for (const api of [stranger.api, sibling.api, world.api]) {
    t.match(await api.post('/api/send', { to: customer.number, message: 'hi' }), { status: 400 })
  }
  await ok(owner.api.post('/api/send', { to: customer.number, message: 'from the owner' }))
  t.match(await until(() => customer.inbox[0]), { text: 'from the owner' })
})

await t.test("onboarding another tenant's number gives an instance of one's own", async (t) => {
  const { status, body } = await stranger.api.post('/api/onboard', { phone: shop.phone })
  t.equal(status, 201)
  t.not(body.instanceId, shop.id)
  await ok(stranger.api.delete(`/api/instances/${body.instanceId}`))
  t.ok(shop.account.online)
})

await t.test('a read-only key is not shown the code that would link a number', async (t) => {
  const { instanceId, pairingCode } = await ok(owner.api.post('/api/onboard', { phone: world.number() }))
  const { frames, heard } = await listen(t, world, reader.apiKey, '?since=0')
  await heard('resumed')
  ids.instanceId = instanceId
  for (const operation of operations.filter(({ method }) => method === 'GET')) {
    t.same(leaked(await call(reader.api, operation), [pairingCode]), [], nameOf(operation))
  }
  t.same(leaked({ body: frames }, [pairingCode]), [])
})

await t.test('events, live or replayed, and idempotency keys stay with their tenant', async (t) => {
  const other = await world.link({ api: stranger.api })
  const receiver = await world.receiver()
  await ok(stranger.api.post('/api/subscriptions', { url: receiver.url }))
  const [own, foreign, narrow] = await Promise.all(
    [owner, stranger, sibling].map(({ apiKey }) => listen(t, world, apiKey, '?since=0')),
  )
  foreign.socket.send(JSON.stringify({ type: 'subscribe_all' }))
  await customer.send(shop.phone, 'private words, again')
  await own.heard('private words, again')
  await customer.send(other.phone, 'for the stranger')
  await foreign.heard('for the stranger')
  await receiver.waitFor(({ type }) => type === 'message.received')
  t.same(leaked({ body: [foreign.frames, receiver.bodies] }, ofTenant), [])
  t.same(leaked({ body: narrow.frames }, ofInstance), [])

  const [first, second] = await Promise.all(
    [shop, other].map((each) => ok(each.send(customer, 'same', { 'idempotency-key': 'same' }))),
  )
  t.not(first.result.messageId, second.result.messageId)
})
