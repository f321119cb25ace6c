import sharp from 'sharp'
import t from 'tap'
import { ok } from '../support/client.js'
import { linkGuarded } from '../support/guarded.js'
import { startWorld, until } from '../support/world.js'

const world = await startWorld(t)
const { sandbox } = world
const shop = await world.link()
const refused = (status, code) => ({ status, body: { success: false, code } })
const customers = (count) => Array.from({ length: count }, world.customer)
const numbersOf = (phones) => phones.map((phone) => phone.number ?? phone)
const outcomes = ({ results }) => results.map(({ success, code }) => (success ? 'ok' : code))
const pathOf = ({ jid }) => `/groups/${jid}`
const stored = async (group) => (await ok(shop.get(pathOf(group)))).group
const change = (group, action, people, instance = shop) =>
  instance.post(`${pathOf(group)}/participants`, { action, participants: numbersOf(people) })

/** The first member is the admin. */
const groupOf = (members, options = {}) =>
  sandbox.createGroup({ subject: 'Fitting', members: numbersOf(members), ...options })

t.test('a new group holds those who may be added, and the answer says why not the others', async (t) => {
  const [willing, shy, optedOut, absent] = customers(4)
  shy.settings.privacy.set('groupadd', 'none')
  sandbox.unregister(absent.number)
  await ok(shop.post('/opt-outs', { phone: optedOut.number }))
  const participants = [`+${willing.number}`, ...numbersOf([willing, shy, optedOut, absent])]
  const { status, body } = await shop.post('/groups', { subject: 'Kitchen', participants })
  t.equal(status, 201)
  t.same(outcomes(body), ['ok', 'not_added', 'opt_out', 'not_on_whatsapp'])
  t.has(sandbox.group(body.group.jid), { subject: 'Kitchen' })
  t.same(sandbox.group(body.group.jid).members, [shop.phone, willing.number])
  t.has(await stored(body.group), { subject: 'Kitchen', memberCount: 2 })
  t.match(await shop.post('/groups', { subject: 'x', participants: ['07700 900123'] }), {
    status: 400,
    body: { error: /participants\[0\].*no country code/ },
  })
})

t.test('members are added, promoted, demoted and removed, each with a result', async (t) => {
  const [owner, newcomer, shy, hostile, optedOut, outsider] = customers(6)
  const group = groupOf([owner, shop.phone], { owner: owner.number, admins: [shop.phone] })
  shy.settings.privacy.set('groupadd', 'none')
  hostile.block(shop.phone)
  await ok(shop.post('/opt-outs', { phone: optedOut.lid }))
  const added = await ok(change(group, 'add', [newcomer, owner, shy, hostile, optedOut]))
  t.same(outcomes(added), ['ok', 'already_member', 'invite_required', 'blocked', 'opt_out'])
  t.match(added.results[2], { phone: shy.number, invite: { code: String } })
  t.same(group.members, [owner.number, shop.phone, newcomer.number])

  const roleOf = async ({ number }) => (await stored(group)).members.find(({ phone }) => phone === number)?.role
  t.same(outcomes(await ok(change(group, 'promote', [newcomer, outsider]))), ['ok', 'not_a_member'])
  t.same([group.admins.includes(newcomer.number), await roleOf(newcomer)], [true, 'admin'])
  t.same(outcomes(await ok(change(group, 'demote', [newcomer.lid]))), ['ok'])
  t.same([group.admins.includes(newcomer.number), await roleOf(newcomer)], [false, 'member'])
  t.same(outcomes(await ok(change(group, 'remove', [owner, newcomer]))), ['is_owner', 'ok'])
  t.same([group.members, await roleOf(newcomer)], [[owner.number, shop.phone], undefined])
})

t.test('subject, description, settings and picture', async (t) => {
  const group = groupOf([shop.phone, world.customer()], { description: 'Old words' })
  const put = async (what, body) => (await ok(shop.put(`${pathOf(group)}/${what}`, body))).group
  t.has(await put('subject', { subject: 'Week 2' }), { subject: 'Week 2' })
  t.has(await put('description', { description: 'Dates' }), { description: 'Dates' })
  t.same([group.subject, group.description], ['Week 2', 'Dates'])
  t.has(await put('description', { description: '' }), { description: null })
  t.equal(group.description, '')

  const settings = (on) => ({
    onlyAdminsSend: on,
    onlyAdminsEdit: on,
    onlyAdminsAdd: on,
    joinApproval: on,
    disappearingSeconds: on ? 86400 : 0,
  })
  for (const on of [true, false]) {
    t.has(await put('settings', settings(on)), settings(on))
    t.same(group.settings, {
      announce: on,
      locked: on,
      membersCanAdd: !on,
      joinApproval: on,
      ephemeral: on ? 86400 : 0,
    })
  }
  await ok(shop.put(`/chats/${group.jid}/disappearing`, { seconds: 604800 }))
  t.equal(group.settings.ephemeral, 604800)
  t.match(await shop.put(`${pathOf(group)}/settings`, {}), refused(400, 'invalid_request'))

  const image = await sharp({ create: { width: 90, height: 60, channels: 3, background: 'red' } })
    .png()
    .toBuffer()
  const { url } = await ok(world.api.post('/api/upload', { data: image.toString('base64'), mimeType: 'image/png' }))
  const picture = `${pathOf(group)}/picture`
  await ok(shop.put(picture, { imageUrl: url }))
  t.has(await sharp(group.picture).metadata(), { format: 'jpeg', width: 640, height: 640 })
  t.match(await ok(shop.get(picture)), { url: /^https:/ })
  await ok(shop.delete(picture))
  t.same([group.picture, (await ok(shop.get(picture))).url], [null, null])
})

t.test('a refusal names its cause', async (t) => {
  const member = world.customer()
  const locked = groupOf([member, shop.phone], { settings: { locked: true } })
  for (const [group, expected] of [
    [locked, refused(403, 'not_an_admin')],
    [groupOf([member]), refused(403, 'not_a_member')],
    [{ jid: '120363999999999999@g.us' }, refused(404, 'group_not_found')],
    [{ jid: member.jid }, refused(400, 'invalid_request')],
  ]) {
    t.match(await shop.put(`${pathOf(group)}/subject`, { subject: 'Mine' }), expected)
    t.match(await shop.get(`${pathOf(group)}/invite`), expected)
    t.match(await change(group, 'remove', [member]), expected)
  }
  t.equal(locked.subject, 'Fitting')
})

t.test('the invite link is replaced, and requests to join are decided', async (t) => {
  const group = groupOf([shop.phone], { settings: { joinApproval: true } })
  const path = pathOf(group)
  const old = await ok(shop.get(`${path}/invite`))
  t.equal(old.link, `https://chat.whatsapp.com/${group.inviteCode}`)
  t.equal((await ok(shop.post(`${path}/invite/revoke`))).code, group.inviteCode)
  t.match(await shop.get(`/group-invites?invite=${old.code}`), refused(410, 'invite_revoked'))

  const [welcome, unwelcome, silent] = customers(3)
  for (const { number } of [welcome, unwelcome]) group.join(number)
  t.has(await ok(shop.get(`${path}/join-requests`)), {
    count: 2,
    requests: [{ phone: welcome.number }, { phone: unwelcome.number }],
  })
  const decide = (action, people) => ok(shop.post(`${path}/join-requests`, { action, participants: numbersOf(people) }))
  t.same(outcomes(await decide('approve', [silent, welcome])), ['no_request', 'ok'])
  t.same(outcomes(await decide('reject', [unwelcome])), ['ok'])
  t.same([group.members, group.joinRequests], [[shop.phone, welcome.number], []])
})

t.test('joining by link, by request and by personal invitation, and leaving', async (t) => {
  const admin = world.customer()
  const [open, guarded, closed] = [{}, { settings: { joinApproval: true } }, {}].map((options) =>
    groupOf([admin], options),
  )
  const link = `https://chat.whatsapp.com/${open.inviteCode}?mode=ac_t`
  const join = (body) => shop.post('/groups/join', body)
  t.has(await ok(shop.get(`/group-invites?invite=${encodeURIComponent(link)}`)), { group: { jid: open.jid, size: 1 } })
  t.has(await ok(join({ invite: link })), { status: 'joined', groupJid: open.jid })
  t.has(await stored(open), { memberCount: 2 })
  t.match(await join({ invite: link }), refused(409, 'already_member'))
  t.has(await ok(join({ invite: guarded.inviteCode })), { status: 'requested', groupJid: guarded.jid })
  t.same(guarded.joinRequests, [shop.phone])
  t.match(await join({ invite: 'NoSuchCodeAnywhere' }), refused(404, 'invite_not_found'))
  for (const body of [{}, { invite: 'https://example.com/AbCdEfGhIjKl' }])
    t.match(await join(body), refused(400, 'invalid_request'))

  closed.personalInvites.set(shop.account.phone, 'personal')
  const plain = await admin.send(shop.phone, 'Join us')
  const messageId = await admin.send(shop.phone, {
    groupInviteMessage: { groupJid: closed.jid, inviteCode: 'personal', inviteExpiration: 2e9, groupName: 'Fitting' },
  })
  await until(async () => (await shop.get(`/messages/${messageId}`)).status === 200)
  t.match(await join({ messageId: plain }), refused(400, 'not_an_invitation'))
  t.has(await ok(join({ messageId })), { status: 'joined', groupJid: closed.jid })
  t.ok(closed.members.includes(shop.phone))

  await ok(shop.post(`${pathOf(open)}/leave`))
  t.same(open.members, [admin.number])
  t.has(await stored(open), { role: null })
})

t.test('a sync, or asking for one group, catches up with changes that were never announced', async (t) => {
  const [renamed, lost] = [groupOf([shop.phone]), groupOf([world.customer(), shop.phone])]
  const { count } = await ok(shop.post('/groups/sync'))
  t.has(await stored(lost), { role: 'member' })
  lost.phones.delete(shop.account.phone)
  t.has(await ok(shop.post('/groups/sync')), { count: count - 1 })
  t.has(await stored(lost), { role: null })
  renamed.subject = 'Unannounced'
  t.has(await ok(shop.get(`${pathOf(renamed)}/metadata`)), { group: { subject: 'Unannounced' } })
  t.has(await stored(renamed), { subject: 'Unannounced' })
})

t.test('50 sends to a group ask for its members once, and once more after they change', async (t) => {
  const [member, late] = customers(2)
  const group = groupOf([shop.phone, member])
  for (let at = 0; at < 50; at += 10) {
    await Promise.all(Array.from({ length: 10 }, (_, each) => ok(shop.send(group.jid, `Notice ${at + each}`))))
  }
  await until(() => member.inbox.length === 50)
  t.equal(group.metadataQueries, 1)

  group.add(late.number)
  await until(async () => (await stored(group)).members.length === 3)
  for (const text of ['Welcome', 'Again']) await ok(shop.send(group.jid, text))
  await until(() => late.inbox.length === 2)
  t.equal(group.metadataQueries, 2)
})

t.test('adding people is held by a pause and a timelock, and capped at 50 a day', async (t) => {
  const other = await linkGuarded(world)
  const [group, notOurs] = [groupOf([other.phone]), groupOf([world.customer(), other.phone])]
  const people = customers(51)
  const attempts = async () => [
    await change(group, 'add', people.slice(0, 1), other),
    await other.post('/groups', { subject: 'Offers', participants: numbersOf(people.slice(0, 1)) }),
  ]
  const timelocked = () => world.gateway.services.instances.get(other.id).guard.timelocked
  await ok(other.post('/antiban-v2/pause'))
  t.match(await attempts(), [refused(429, 'paused'), refused(429, 'paused')])
  await ok(other.post('/antiban-v2/resume'))

  t.match(await change(group, 'add', people.slice(0, 21), other), refused(400, 'invalid_request'))
  t.match(await change(notOurs, 'add', people.slice(0, 20), other), refused(403, 'not_an_admin'), 'which costs nothing')
  for (const from of [1, 21, 41]) await ok(change(group, 'add', people.slice(from, from + 20), other))
  t.match(await attempts(), [refused(429, 'group_adds_exceeded'), refused(429, 'group_adds_exceeded')])

  other.account.setTimelock(Date.now() + 3_600_000)
  await until(timelocked)
  t.match(await attempts(), [refused(429, 'timelock'), refused(429, 'timelock')])
  t.same(outcomes(await ok(change(group, 'remove', people.slice(1, 2), other))), ['ok'], 'removing is never held')
  t.equal(group.members.length, 50)
})

t.test('making and joining groups are capped at 10 a day each', async (t) => {
  const other = await world.link()
  const admin = world.customer()
  const both = async () => [
    await other.post('/groups', { subject: 'Empty' }),
    await other.post('/groups/join', { invite: groupOf([admin]).inviteCode }),
  ]
  for (let made = 0; made < 10; made++) t.has(await both(), [{ status: 201 }, { status: 200 }])
  t.match(await both(), [refused(429, 'group_creations_exceeded'), refused(429, 'group_joins_exceeded')])
})
