import { type BinaryNode, getBinaryNodeChild, WAMessageStubType } from '@whiskeysockets/baileys'
import sharp from 'sharp'
import t from 'tap'
import { BUSINESS, CUSTOMER, linked, muteLibsignal, sees, shown, unrefLongTimers } from '../support/plain-baileys.js'

t.setTimeout(180_000)
muteLibsignal(t)
unrefLongTimers(t)

const OTHER = '447700900101'
const STRANGER = '447700900102'

await t.test('a group that the client makes', async (t) => {
  const { sandbox, account, customer, client } = await linked(t)
  const { socket } = client
  const other = sandbox.phone(OTHER)
  const upserts = client.collect('groups.upsert')
  const updates = client.collect('groups.update')
  const moves = client.collect('group-participants.update')
  const created = await socket.groupCreate('Regulars', [customer.jid])
  const { id } = created
  const group = sandbox.group(id)
  const statuses = async (jids: string[], action: 'add' | 'remove' | 'promote' | 'demote'): Promise<string[]> =>
    (await socket.groupParticipantsUpdate(id, jids, action)).map(({ status }) => status)

  await t.test('has the account as its owner, and is announced', async (t) => {
    t.match(created, { owner: account.lid, participants: [{ admin: 'superadmin' }, { id: customer.lid, admin: null }] })
    t.same([group.members, group.admins], [[BUSINESS, CUSTOMER], [BUSINESS]])
    await sees(t, upserts, { id, subject: 'Regulars', author: account.lid })
    await t.rejects(socket.groupCreate('x'.repeat(101), []), /not-acceptable/)
  })

  await t.test('changes members and roles, with an outcome for each person', async (t) => {
    sandbox.unregister('447700900404')
    t.same(await statuses([other.jid, customer.jid, '447700900404@s.whatsapp.net'], 'add'), ['200', '409', '404'])
    t.same(await statuses([other.lid], 'promote'), ['200'])
    t.same(group.admins, [BUSINESS, OTHER])
    t.same(await statuses([other.lid, account.lid], 'demote'), ['200', '406'])
    t.same(await statuses([other.lid, other.lid], 'remove'), ['200', '404'])
    t.same([group.members, group.admins], [[BUSINESS, CUSTOMER], [BUSINESS]])
    for (const action of ['add', 'promote', 'demote', 'remove']) {
      await sees(t, moves, { action, author: account.lid, participants: [{ phoneNumber: other.jid }] })
    }
  })

  await t.test('takes a subject, a description and a picture', async (t) => {
    await socket.groupUpdateSubject(id, 'Best customers')
    await sees(t, updates, { id, subject: 'Best customers' })
    for (const desc of ['Be kind', 'Be brief']) {
      await socket.groupUpdateDescription(id, desc)
      await sees(t, updates, { id, desc })
    }
    t.match(await socket.groupMetadata(id), { subject: 'Best customers', desc: 'Be brief', descOwner: account.lid })
    await socket.groupUpdateDescription(id)
    t.same([group.subject, group.description], ['Best customers', ''])

    const red = sharp({ create: { width: 8, height: 8, channels: 3, background: 'red' } })
    await socket.updateProfilePicture(id, await red.png().toBuffer())
    await sees(t, client.messages, { key: { remoteJid: id }, messageStubType: WAMessageStubType.GROUP_CHANGE_ICON })
    t.ok(group.picture && (await socket.profilePictureUrl(id)))
    await socket.removeProfilePicture(id)
    t.same([group.picture, account.profile.picture], [null, null])
  })

  await t.test('keeps and announces each setting', async (t) => {
    const chats = client.collect('chats.update')
    await socket.groupSettingUpdate(id, 'announcement')
    await sees(t, updates, { announce: true })
    await socket.groupSettingUpdate(id, 'locked')
    await sees(t, updates, { restrict: true })
    await socket.groupMemberAddMode(id, 'all_member_add')
    await sees(t, updates, { memberAddMode: true })
    await socket.groupJoinApprovalMode(id, 'on')
    await sees(t, updates, { joinApprovalMode: true })
    await socket.groupToggleEphemeral(id, 86_400)
    await sees(t, chats, { id, ephemeralExpiration: 86_400 })
    t.same(group.settings, { announce: true, locked: true, membersCanAdd: true, joinApproval: true, ephemeral: 86_400 })
    const shownOn = { announce: true, restrict: true, memberAddMode: true, joinApprovalMode: true }
    t.has((await socket.groupFetchAllParticipating())[id], { ...shownOn, ephemeralDuration: 86_400 })
    await t.rejects(customer.send(id, 'may I?'), { code: 'not_an_admin' })

    await socket.groupSettingUpdate(id, 'not_announcement')
    await socket.groupToggleEphemeral(id, 0)
    t.has(await socket.groupMetadata(id), { announce: false, ephemeralDuration: undefined, restrict: true })
  })

  await t.test('lets an admin approve and reject requests to join', async (t) => {
    const requests = client.collect('group.join-request')
    const stranger = sandbox.phone(STRANGER)
    group.join(OTHER)
    group.join(STRANGER)
    await sees(t, requests, { id, participantPn: other.jid, action: 'created', method: 'invite_link' })
    t.match(await socket.groupRequestParticipantsList(id), [{ jid: other.lid }, { jid: stranger.lid }])
    const approved = await socket.groupRequestParticipantsUpdate(id, [other.lid, customer.lid], 'approve')
    t.match(approved, [{ status: '200' }, { status: '404' }])
    await socket.groupRequestParticipantsUpdate(id, [stranger.lid], 'reject')
    await sees(t, requests, { participant: stranger.lid, action: 'rejected' })
    t.same([group.members, group.joinRequests], [[BUSINESS, CUSTOMER, OTHER], []])
  })

  await t.test('has an invite link that can be replaced', async (t) => {
    const first = await socket.groupInviteCode(id)
    t.equal(first, group.inviteCode)
    const second = await socket.groupRevokeInvite(id)
    await sees(t, updates, { inviteCode: second })
    t.match(await socket.groupGetInviteInfo(second ?? ''), { id, size: 3 })
    await t.rejects(socket.groupGetInviteInfo(first ?? ''), /gone/)
    await t.rejects(socket.groupGetInviteInfo('nonsense'), /not-acceptable/)
  })

  await t.test('passes to another admin when the account leaves', async (t) => {
    await socket.groupLeave(id)
    await sees(t, moves, { action: 'remove', participants: [{ id: account.lid }] })
    t.same([group.members, group.admins], [[CUSTOMER, OTHER], [CUSTOMER]])
    t.same(await socket.groupFetchAllParticipating(), {})
    await t.rejects(socket.groupLeave(id), /forbidden/)
  })
})

await t.test("other people's groups", async (t) => {
  const { sandbox, account, customer, client, newClient } = await linked(t)
  const { socket } = client

  await t.test('a link lets the account in, or puts it in the queue', async (t) => {
    const open = sandbox.createGroup({ subject: 'Open', members: [CUSTOMER] })
    t.equal(await socket.groupAcceptInvite(open.inviteCode), open.jid)
    await t.rejects(socket.groupAcceptInvite(open.inviteCode), /conflict/)
    const vetted = sandbox.createGroup({ subject: 'Vetted', members: [CUSTOMER], settings: { joinApproval: true } })
    t.equal(await socket.groupAcceptInvite(vetted.inviteCode), undefined)
    t.same([open.members, vetted.members, vetted.joinRequests], [[CUSTOMER, BUSINESS], [CUSTOMER], [BUSINESS]])
  })

  await t.test('a plain member may do only what the settings allow', async (t) => {
    const upserts = client.collect('groups.upsert')
    const updates = client.collect('groups.update')
    const acks = client.listen('ack,class:message')
    const group = sandbox.createGroup({ subject: 'Street', owner: CUSTOMER, members: [BUSINESS], notify: true })
    await sees(t, upserts, { id: group.jid, ownerPn: customer.jid })
    await socket.groupUpdateSubject(group.jid, 'High Street')
    await sees(t, updates, { subject: 'High Street' })
    group.configure({ locked: true })
    await sees(t, updates, { restrict: true, author: customer.lid })
    await t.rejects(socket.groupUpdateSubject(group.jid, 'Mine'), /not-authorized/)
    await t.rejects(socket.groupInviteCode(group.jid), /not-authorized/)
    await t.rejects(socket.groupParticipantsUpdate(group.jid, [sandbox.phone(OTHER).jid], 'add'), /not-authorized/)
    group.configure({ announce: true })
    await sees(t, acks, { attrs: { id: await client.send(group.jid, 'hello'), error: '403' } })
    group.promote(BUSINESS)
    await shown(customer, await client.send(group.jid, 'hello again'))
    t.equal(customer.inbox.length, 1)
  })

  await t.test('someone whose privacy settings forbid adding them can take a personal invite', async (t) => {
    const partner = newClient()
    await partner.link(sandbox.account('447700900002'))
    await socket.updateGroupsAddPrivacy('contacts')
    const { id } = await partner.socket.groupCreate('Suppliers', [])
    const [outcome] = await partner.socket.groupParticipantsUpdate(id, [account.lid], 'add')
    t.equal(outcome?.status, '403')
    const { code, expiration } = getBinaryNodeChild(outcome?.content as BinaryNode, 'add_request')?.attrs ?? {}
    const accept = (inviteCode?: string) =>
      socket.groupAcceptInviteV4('447700900002@s.whatsapp.net', {
        groupJid: id,
        inviteCode,
        inviteExpiration: Number(expiration),
      })
    await t.rejects(accept('wrong'), /gone/)
    t.equal(await accept(code), id)
    t.same(sandbox.group(id).members, ['447700900002', BUSINESS])
  })
})
