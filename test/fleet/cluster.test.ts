import { once } from 'node:events'
import { gzipSync } from 'node:zlib'
import t from 'tap'
import WebSocket from 'ws'
import { parseConfig } from '../../src/platform/config.js'
import { apiClient, instanceClient, ok } from '../support/client.js'
import { startCluster } from '../support/cluster.js'
import { missingHaproxy, startBalancer } from '../support/front-proxies.js'
import { missingServers, query } from '../support/servers.js'
import { accept, newPerson } from '../support/staff.js'
import { gate, KEY, runCli, until } from '../support/world.js'

async function listen(t, node, search, headers = {}) {
  const socket = new WebSocket(`${node.url.replace('http', 'ws')}/ws?${search}`, { headers })
  const frames = []
  socket.on('message', (frame) => frames.push(JSON.parse(frame)))
  t.teardown(() => socket.terminate())
  const closed = once(socket, 'close')
  await until(
    () =>
      frames.some(({ type }) => type === 'auth_failed') || frames.filter(({ type }) => type === 'init').length === 2,
  )
  return { frames, closed }
}

await t.test('cluster mode names all that it lacks', async (t) => {
  t.throws(() => parseConfig({ REDIS_URL: 'redis://127.0.0.1' }), {
    message: /DATABASE_URL.*NODE_URL.*API_KEY.*MEDIA_DIR.*AZURE/s,
  })
})

await t.test('three nodes that start together', { skip: missingServers('PostgreSQL', 'Redis') }, async (t) => {
  const world = await startCluster(t, {
    NODE_MAX_INSTANCES: '2',
    RATE_LIMIT_PER_MINUTE: '2000',
    ENCRYPTION_KEY: 'a key for the whole cluster',
  })
  const { nodes } = world
  const counts = async () => (await world.describe()).nodes.map(({ instances }) => instances.length)
  const { tenant, apiKey } = await ok(nodes[0].api.post('/api/tenants', { name: 'Clinics', maxInstances: 3 }))
  const api = world.as(apiKey)
  const clinics = [await world.link({ api }), await world.link({ api })]
  const [clinic] = clinics
  const owner = await world.ownerOf(clinic)
  const other = nodes.find((node) => node !== owner)

  await t.test('onboarding one number on all nodes at once makes one instance, and instances spread', async (t) => {
    const phone = world.number()
    const answers = await Promise.all(nodes.map((node) => node.as(apiKey).post('/api/onboard', { phone })))
    t.same(answers.map(({ status }) => status).sort(), [200, 200, 201])
    t.equal(new Set(answers.map(({ body }) => body.pairingCode)).size, 1)
    t.same(await counts(), [1, 1, 1])
    t.has(await other.as(apiKey).post('/api/instances'), { status: 403, body: { code: 'instance_limit' } })
  })

  await t.test('every node answers for every instance, as the caller', async (t) => {
    const stranger = (await ok(other.api.post('/api/tenants', { name: 'Other' }))).apiKey
    for (const node of nodes) {
      const { instances } = await ok(node.as(apiKey).get('/api/instances'))
      t.same(
        instances.map(({ status }) => status),
        ['connected', 'connected', 'connecting'],
      )
      t.has(await ok(node.as(apiKey).put(clinic.path, { name: node.url })), { instance: { name: node.url } })
      t.equal((await node.as(stranger).get(clinic.path)).status, 404)
      t.equal((await node.as().get(clinic.path)).status, 401)
      t.equal(
        (await node.api.post('/cluster/views', { role: 'operator' }, { 'x-wagate-hop': `1 ip ${Date.now()} 00` }))
          .status,
        404,
      )
      await until(async () => (await ok(node.api.get('/api/health'))).instances.connected === 2)
    }
    const changes = (await ok(api.get('/api/audit'))).entries.filter(({ action }) => action === 'updateInstance')
    t.match(changes, Array(3).fill({ actor: /^key_/, ip: '127.0.0.1' }))
    t.equal(changes.length, 3)
  })

  await t.test('one Idempotency-Key on all nodes at once sends one message', async (t) => {
    const customer = world.customer()
    const body = { to: customer.number, message: 'Once', from_phone: clinics[1].phone }
    const answers = await Promise.all(
      nodes.map((node) => ok(node.as(apiKey).post('/api/send', body, { 'idempotency-key': 'k' }))),
    )
    await until(() => customer.inbox.length)
    for (const answer of answers) t.has(answer, [{ message_id: customer.inbox[0].id, from_phone: clinics[1].phone }])
    const raced = await Promise.all(
      clinics.map((each) => each.send(customer, 'Two owners', { 'idempotency-key': 'shared' })),
    )
    t.same(raced.map(({ status }) => status).sort(), [200, 422])
    t.equal((await ok(api.get('/api/usage'))).totals.sent, 2)
  })

  await t.test('a packed form and an oversize body get the same answer on every node', async (t) => {
    const customer = world.customer()
    const form = gzipSync(`to=${customer.number}&from_phone=${clinic.phone}&message=5+%80`)
    const headers = { 'content-type': 'application/x-www-form-urlencoded; charset=cp1252', 'content-encoding': 'gzip' }
    for (const node of nodes) {
      t.has(await ok(node.as(apiKey).post('/api/send', form, headers)), [{ status: 'sent' }])
      const body = new Blob([Buffer.alloc(24 << 20, ' ')]).stream()
      const options = { method: 'PUT', headers: { 'x-api-key': apiKey }, body, duplex: 'half' }
      t.has(await (await fetch(node.url + clinic.path, options)).json(), { code: 'body_too_large' })
    }
    await until(() => customer.inbox.length === 3)
    for (const { message } of customer.inbox) t.match(JSON.stringify(message), '"5 €"')
  })

  await t.test('a number that is disconnected takes a queued send on every node, and no other', async (t) => {
    const customer = world.customer()
    const [, resting] = clinics
    const body = { to: customer.number, message: 'When you are back', from_phone: resting.phone }
    await ok(resting.post('/disconnect'))
    await until(async () => (await ok(world.api.get('/api/health'))).instances.connected === 1)
    for (const node of nodes) {
      t.has(await node.as(apiKey).post('/api/send', body), { status: 400, body: { code: 'not_connected' } })
      await ok(node.as(apiKey).post('/api/send', { ...body, message: node.url, queue: true }))
    }
    await ok(resting.post('/connect'))
    await until(() => customer.inbox.length === nodes.length)
    t.same(
      customer.inbox.map(({ text }) => text),
      nodes.map(({ url }) => url),
    )
  })

  await t.test("the Cloud API's routes are forwarded to the number's node", async (t) => {
    const [customer, cloud, base] = [world.customer(), other.as(apiKey), `/cloud/v24.0/${clinic.phone}`]
    const form = new FormData()
    form.append('file', new Blob(['a note']), 'note.txt')
    const { id } = await ok(cloud.post(`${base}/media`, form))
    await ok(
      cloud.post(`${base}/messages`, {
        messaging_product: 'whatsapp',
        to: customer.number,
        type: 'document',
        document: { id },
      }),
    )
    t.match(await until(() => customer.inbox[0]), { message: { documentMessage: { fileName: 'note.txt' } } })
    t.match(await ok(cloud.get(base)), { id: clinic.phone, status: 'CONNECTED' })
  })

  await t.test("only an instance's own node counts its queues, so the nodes' gauges add up", async (t) => {
    const stuck = gate()
    t.teardown(stuck.open)
    const subscriber = await world.receiver(() => stuck.opened)
    const { subscription } = await ok(
      api.post('/api/subscriptions', { url: subscriber.url, events: ['message.received'] }),
    )
    const customer = world.customer()
    await customer.send(clinic.phone, 'Waiting')
    await subscriber.waitFor(({ data }) => data.text === 'Waiting')
    const gauge = async (node, name) =>
      Number(new RegExp(`^wagate_${name} (.+)`, 'm').exec(String(await ok(node.api.get('/metrics'))))[1])
    await ok(clinic.send(customer, { message: 'Later', sendAt: new Date(Date.now() + 3_600_000).toISOString() }))
    const secondOwner = await world.ownerOf(clinics[1])
    const idle = nodes.find((node) => node !== owner && node !== secondOwner)
    for (const name of ['send_queue_depth', 'outbox_depth', 'outbox_oldest_age_seconds']) {
      t.ok((await gauge(owner, name)) > 0, name)
      t.equal(await gauge(idle, name), 0, name)
    }
    await ok(api.delete(`/api/subscriptions/${subscription.id}`))
  })

  await t.test('a file uploaded to one node is sent by another', async (t) => {
    const customer = world.customer()
    const { url } = await ok(other.as(apiKey).post('/api/upload', { data: btoa('a note'), mimeType: 'text/plain' }))
    await ok(instanceClient(other.as(apiKey), clinic.id).send(customer, { messageType: 'document', mediaUrl: url }))
    await until(() => customer.inbox.length)
    t.equal(Number(customer.inbox[0].message.documentMessage.fileLength), 6)
  })

  await t.test('tickets, events, subscriptions and revocation cross nodes, and events survive Redis', async (t) => {
    const made = await ok(api.post('/api/keys', { name: 'Screen' }))
    const { ticket } = await ok(owner.as(made.apiKey).post('/api/ws-ticket'))
    const { frames, closed } = await listen(t, other, `ticket=${ticket}`)
    t.has((await listen(t, owner, `ticket=${ticket}`)).frames.at(-1), { type: 'auth_failed' })
    const subscriber = await world.receiver()
    await ok(other.as(apiKey).post('/api/subscriptions', { url: subscriber.url, events: ['message.received'] }))
    const heard = (text) =>
      until(() => frames.find(({ type, data }) => type === 'message' && data.message === text), text)
    const customer = world.customer()
    await customer.send(clinic.phone, 'NUL \0 and \uFFFF0 intact')
    const first = await heard('NUL \0 and \uFFFF0 intact')
    await subscriber.waitFor(({ data }) => data.text === first.data.message)
    t.equal((await ok(clinic.get('/messages'))).messages[0].text, first.data.message)
    await until(() => frames.some(({ type, data }) => type === 'log' && data.instanceId === clinic.id))

    await world.redis.stop()
    await customer.send(clinic.phone, 'Without Redis')
    await heard('Without Redis')
    t.equal((await api.post('/api/ws-ticket')).status, 503)
    await ok(owner.as(apiKey).delete(`/api/keys/${made.key.id}`))
    t.equal((await closed)[0], 4401)
    await world.redis.start()
    for (const node of nodes) await until(async () => (await node.api.post('/api/ws-ticket')).status < 300)
    const resumed = await listen(t, owner, `since=${first.id}`, { 'x-api-key': KEY })
    t.ok(await until(() => resumed.frames.find(({ data }) => data.message === 'Without Redis')))
  })

  await t.test(
    "every node shows a person's inbox, takes an invitation once, and follows a change of key",
    async (t) => {
      const ids = clinics.map(({ id }) => id)
      const ana = await newPerson(world, api, { name: 'Ana', instanceIds: ids })
      const customer = world.customer()
      for (const each of clinics) {
        await customer.send(each.phone, 'A person, please')
        await each.hook.waitFor('A person, please')
        await ok(other.as(ana.apiKey).put(`${each.path}/chats/${customer.jid}/assignee`, { keyId: ana.id }))
      }
      for (const node of nodes) {
        const { chats } = await ok(node.as(ana.apiKey).get('/api/inbox?filter=mine'))
        t.strictSame(chats.map(({ lastMessage }) => lastMessage.to).sort(), clinics.map(({ phone }) => phone).sort())
        t.has(await ok(node.as(ana.apiKey).get('/api/inbox/counts')), { waiting: 2, mine: 2 })
      }

      await ok(api.put(`/api/staff/${ana.id}`, { instanceIds: [clinic.id] }))
      const sockets = await Promise.all(nodes.map((node) => listen(t, node, '', { 'x-api-key': ana.apiKey })))
      for (const { frames } of sockets)
        t.strictSame(
          frames.at(-1).data.instances.map(({ id }) => id),
          [clinic.id],
        )
      const { invitation } = await ok(api.post(`/api/staff/${ana.id}/invitation`))
      const tries = await Promise.all(nodes.map((node) => accept(node, invitation)))
      t.strictSame(tries.map(({ status }) => status).sort(), [200, 410, 410])
      for (const { closed } of sockets) t.equal((await closed)[0], 4409)
    },
  )

  await t.test('a gateway that is not part of the cluster is refused', async (t) => {
    t.match(await runCli(['serve'], { ...world.env, REDIS_URL: '' }), { code: 1, output: 'Another wagate process' })
  })

  await t.test('a drain fills the others up to their cap, and only a rebalance moves numbers back', async (t) => {
    for (const _ of [1, 2]) await ok(world.api.post('/api/instances'))
    const before = (await world.describe()).nodes.find(({ url }) => url === owner.url).instances.length
    t.equal(await owner.stop('SIGTERM'), 0)
    await until(async () => String(await counts()) === '2,2')
    t.equal((await world.describe()).unowned.length, 1)
    t.equal((await ok(world.api.get('/api/instances'))).count, 5, `the ${before} that moved are all listed`)
    t.has(await world.api.post('/api/instances'), { status: 503, body: { code: 'cluster_full' } })
    await owner.start()
    await until(async () => !(await world.describe()).unowned.length)
    for (const each of clinics) await each.connected()

    const crowded = (await world.describe()).nodes.find(({ url }) => url === owner.url).instances
    for (const id of crowded) await ok(world.api.delete(`/api/instances/${id}`))
    const spare = (await ok(world.api.get('/api/instances'))).instances.find(({ tenantId }) => tenantId !== tenant.id)
    await ok(world.api.delete(`/api/instances/${spare.id}`))
    t.same((await counts()).sort(), [0, 1, 2])
    await ok(world.api.post('/api/cluster/rebalance'))
    await until(async () => String(await counts()) === '1,1,1')
  })

  await t.test('a write under a lease that has changed hands is refused', async (t) => {
    const { instance } = await ok(world.api.post('/api/instances'))
    await query(world.env.DATABASE_URL, `update leases set token = token + 1 where instance_id = '${instance.id}'`)
    t.has(await world.api.put(`/api/instances/${instance.id}`, { name: 'Stale' }), {
      status: 503,
      body: { code: 'instance_moving' },
    })
  })

  await t.test('a ban holds when its number moves to another node', async (t) => {
    const { instances } = await ok(world.api.get('/api/instances'))
    const clinic = clinics.find(({ id }) => instances.some((kept) => kept.id === id))
    await clinic.connected()
    const reason = async () => (await clinic.get()).body.instance?.disconnectReason
    clinic.account.ban({ code: 402, expire: 3600 })
    const end = await until(async () => (await reason())?.until)
    const tries = clinic.account.attemptTimes.length
    const before = await world.ownerOf(clinic)
    await before.stop('SIGTERM')
    await until(async () => (await reason())?.until === end)
    t.has(await clinic.post('/connect'), { status: 409, body: { code: 'temporarily_banned' } })
    t.equal(clinic.account.attemptTimes.length, tries)
    await before.start()
    clinic.account.liftBan()
    await until(async () => (await clinic.post('/connect', { force: true })).status === 200)
    await clinic.connected()
  })

  await t.test('a held queue is told of once, though its number moves to another node', async (t) => {
    const { instances } = await ok(world.api.get('/api/instances'))
    const clinic = clinics.find(({ id }) => instances.some((kept) => kept.id === id))
    const holds = async () => (await clinic.get()).body.instance?.holds
    await ok(clinic.post('/antiban-v2/pause'))
    await ok(clinic.send(world.customer(), { message: 'Held', queue: true }))
    const { since } = await until(async () => (await holds())?.[0])
    const before = await world.ownerOf(clinic)
    await before.stop('SIGTERM')
    await clinic.connected()
    t.match(await holds(), [{ rule: 'paused', since }])
    await before.start()
    await ok(clinic.post('/antiban-v2/resume'))
    await until(async () => (await holds())?.length === 0)
    for (const type of ['queue.held', 'queue.cleared']) {
      const { events } = await ok(clinic.get(`/events?type=${type}`))
      t.equal(events.filter(({ data }) => data.rule === 'paused').length, 1, type)
    }
  })

  await t.test('failed logins count across nodes, and a tenant is deleted wherever its numbers run', async (t) => {
    const remaining = clinics.find(({ account }) => account.linked)
    await ok((await world.ownerOf(remaining)).api.delete(`/api/tenants/${tenant.id}`))
    t.same(await query(world.env.DATABASE_URL, `select id from instances where tenant_id = '${tenant.id}'`), [])
    await until(() => clinics.every(({ account }) => !account.linked))
    const statuses = []
    // A key that has worked at a node goes on working there, which the next test needs.
    for (const node of nodes) await ok(node.api.get('/api/me'))
    for (let count = 0; count < 45; count++) statuses.push((await world.as(`wrong-${count}`).get('/api/status')).status)
    t.same([statuses[0], ...statuses.slice(-3)], [401, 429, 429, 429])
  })

  await t.test(
    "compose.yaml's balancer goes round a dead node and a frozen one",
    { skip: missingHaproxy() },
    async (t) => {
      const url = await startBalancer(
        t,
        nodes.map((node) => node.url),
      )
      const front = apiClient(() => url, KEY)
      const [dead, frozen] = nodes
      for (const _ of nodes) await ok(front.get('/api/me'))
      await dead.stop('SIGKILL')
      const names = Array.from({ length: 9 }, (_, n) => `Balanced ${n}`)
      for (const name of names) t.has(await front.post('/api/tenants', { name }), { status: 201 })
      const made = await query(
        world.env.DATABASE_URL,
        "select name from tenants where name like 'Balanced%' order by 1",
      )
      t.strictSame(
        made.map(({ name }) => name),
        names,
      )
      await listen(t, { url }, '', { 'x-api-key': KEY })

      frozen.gateway.child.kill('SIGSTOP')
      t.teardown(() => void frozen.gateway.child.kill('SIGCONT'))
      const answers = () =>
        fetch(`${url}/api/health`, { signal: AbortSignal.timeout(1000) }).then(
          ({ ok }) => ok,
          () => false,
        )
      await t.resolves(until(async () => (await Promise.all(names.map(answers))).every(Boolean), 'the check to notice'))
    },
  )
})
