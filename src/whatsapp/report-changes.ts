import {
  type AuthenticationCreds,
  areJidsSameUser,
  type BaileysEventMap,
  type BinaryNode,
  type ChatUpdate,
  type WASocket,
} from '@whiskeysockets/baileys'
import { userJid } from './jid.js'
import { readGroup, readMember } from './read/group.js'
import { muteEnd } from './read/history.js'
import type { CallSignal, Change, ChatChange } from './types.js'

type Translators = { [Event in keyof BaileysEventMap]?: (data: BaileysEventMap[Event]) => Change[] }

const CALL_STEPS: CallSignal['step'][] = ['offer', 'accept', 'reject', 'timeout', 'terminate']
const PRESENCES = ['available', 'unavailable', 'composing', 'recording'] as const

const chatChange = (chat: ChatChange): Change[] =>
  Object.values(chat).filter((value) => value !== undefined).length > 1 ? [{ type: 'chat', chat }] : []

function readChatUpdate(update: ChatUpdate): Change[] {
  const { id, archived, pinned, muteEndTime, unreadCount, ephemeralExpiration, ephemeralSettingTimestamp } = update
  // A positive count is Baileys' own tally of a live message, which the inbox counts itself.
  const marked = unreadCount === 0 || unreadCount === -1
  return chatChange({
    jid: userJid(id),
    archived: archived ?? undefined,
    pinnedAt: pinned === 0 ? Date.now() : pinned,
    mutedUntil: muteEndTime === undefined || muteEndTime === null ? muteEndTime : muteEnd(muteEndTime),
    unread: unreadCount === 0 ? 0 : undefined,
    markedUnread: marked ? unreadCount === -1 : undefined,
    disappearingSeconds: ephemeralExpiration === null ? 0 : ephemeralExpiration,
    timerSetAt: Number(ephemeralSettingTimestamp) * 1000 || undefined,
  })
}

const groupTranslators: Translators = {
  'groups.upsert': (groups) => groups.map((group) => ({ type: 'group', group: readGroup(group), joined: true })),
  'groups.update': (updates) =>
    updates
      // One with members answers a sync, which stores it.
      .filter(({ participants }) => !participants)
      .map((update) => ({
        type: 'group-settings',
        jid: update.id ?? '',
        by: userJid(update.authorPn ?? update.author) || undefined,
        settings: {
          subject: update.subject,
          description: 'desc' in update ? update.desc || null : undefined,
          onlyAdminsSend: update.announce,
          onlyAdminsEdit: update.restrict,
          onlyAdminsAdd: update.memberAddMode === undefined ? undefined : !update.memberAddMode,
          joinApproval: update.joinApprovalMode,
          inviteCode: update.inviteCode,
        },
      })),
  'group-participants.update': ({ id: jid, action, participants, author, authorPn }) => {
    if (action === 'modify') return []
    const role = action === 'promote' ? 'admin' : action === 'demote' ? 'member' : undefined
    const members = participants.map(readMember).map((member) => ({ ...member, role: role ?? member.role }))
    return [{ type: 'members', jid, action, members, by: userJid(authorPn ?? author) || undefined }]
  },
  'group.join-request': ({ id: jid, participant, participantPn, action }) => [
    { type: 'join-request', jid, from: userJid(participantPn ?? participant), action },
  ],
}

const translators: Translators = {
  ...groupTranslators,
  'chats.update': (updates) => updates.flatMap(readChatUpdate),
  'contacts.update': (updates) =>
    updates.flatMap(({ id, verifiedName }) => chatChange({ jid: userJid(id), businessName: verifiedName })),
  'blocklist.update': ({ blocklist, type }) =>
    blocklist.flatMap((jid) => chatChange({ jid: userJid(jid), blocked: type === 'add' })),
  'messages.update': (updates) =>
    updates.flatMap(({ key, update: { starred } }) =>
      typeof starred === 'boolean' && key.id
        ? { type: 'star', chat: userJid(key.remoteJid), id: key.id, fromMe: Boolean(key.fromMe), starred }
        : [],
    ),
  call: (calls) =>
    calls.flatMap(({ id, status, chatId, groupJid, from, callerPn, isVideo, offline, date }) => {
      const step = CALL_STEPS.find((each) => each === status)
      if (!step || !id) return []
      const parties = { chat: userJid(groupJid ?? chatId), caller: from, callerPhone: userJid(callerPn) || undefined }
      const at = date.getTime() || Date.now()
      return { type: 'call', call: { id, step, ...parties, video: Boolean(isVideo), live: !offline, at } }
    }),
  'presence.update': ({ id, presences }) =>
    Object.entries(presences).flatMap(([jid, { lastKnownPresence, lastSeen }]) => {
      const state = PRESENCES.find((each) => each === lastKnownPresence)
      const seen = lastSeen && lastSeen * 1000 < Date.now() * 2 ? Math.round(lastSeen * 1000) : undefined
      return state ? { type: 'presence', chat: userJid(id), jid: userJid(jid), state, lastSeen: seen } : []
    }),
  'labels.edit': ({ id, name, color, deleted }) => [
    { type: 'label', id, name: name ?? '', color: color ?? 0, deleted: Boolean(deleted) },
  ],
  'labels.association': ({ type, association: link }) => [
    {
      type: 'label-link',
      labelId: link.labelId,
      chat: userJid(link.chatId),
      messageId: 'messageId' in link ? link.messageId : undefined,
      on: type === 'add',
    },
  ],
}

/** Listens ahead of Baileys' event buffer, which merges events and drops what it holds when the socket closes. */
export function reportChanges(
  { ev }: WASocket,
  report: (change: Change) => void,
  onError: (error: unknown) => void,
): void {
  const emit = ev.emit.bind(ev)
  ev.emit = (event, data) => {
    try {
      for (const change of translators[event]?.(data) ?? []) report(change)
    } catch (error) {
      onError(error)
    }
    return emit(event, data)
  }
}

/** The account has read a chat on its phone. */
export function readOwnReceipt({ attrs }: BinaryNode, { me }: AuthenticationCreds): Change | undefined {
  const reader = attrs.participant ?? attrs.from
  const own = areJidsSameUser(reader, me?.id) || areJidsSameUser(reader, me?.lid)
  if (!own || (attrs.type !== 'read' && attrs.type !== 'read-self')) return undefined
  const jid = userJid(attrs.participant ? attrs.from : attrs.recipient)
  return jid ? { type: 'chat', chat: { jid, unread: 0, markedUnread: false } } : undefined
}
