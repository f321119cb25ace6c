import type { Instance } from '../../fleet/instance/instance.js'
import type { Actions } from '../../fleet/instance/wire-actions.js'
import { authorOf } from '../access/author.js'
import type { Handlers } from '../binding.js'
import { done } from '../done.js'

const DEFAULT_HISTORY_COUNT = 50

async function inChat<T>(
  { actions }: Instance,
  chat: string,
  act: (actions: Actions, jid: string) => Promise<T>,
): Promise<T> {
  return act(actions, await actions.targets.findChat(chat))
}

export function chatActionHandlers() {
  return {
    markChatRead: ({ instance, params, body, request }) =>
      inChat(instance, params.chatId, async (actions, chatJid) => {
        const { store, outbound } = instance
        const keepUnread = !authorOf(request).person && (await outbound.handoff.isActive(store.db, chatJid))
        const receipts = await actions.readMarks.markRead(chatJid, body.messageIds, { keepUnread })
        return { success: true, chatJid, receipts }
      }),

    markChatUnread: ({ instance, params }) =>
      done(
        inChat(instance, params.chatId, (actions, jid) => actions.readMarks.markUnread(jid)),
        'The chat is marked unread',
      ),

    archiveChat: ({ instance, params, body: { archived } }) =>
      inChat(instance, params.chatId, (actions, jid) =>
        done(actions.chats.archive(jid, archived), archived ? 'The chat is archived' : 'The chat is not archived'),
      ),

    pinChat: ({ instance, params, body: { pinned } }) =>
      inChat(instance, params.chatId, (actions, jid) =>
        done(actions.chats.pin(jid, pinned), pinned ? 'The chat is pinned' : 'The chat is not pinned'),
      ),

    muteChat: ({ instance, params, body: { muted, seconds } }) =>
      inChat(instance, params.chatId, (actions, jid) =>
        done(actions.chats.mute(jid, muted, seconds), muted ? 'The chat is muted' : 'The chat is not muted'),
      ),

    setChatTimer: ({ instance, params, body }) =>
      inChat(instance, params.chatId, (actions, jid) =>
        done(actions.timers.set(jid, body.seconds), 'The timer is set'),
      ),

    clearChat: ({ instance, params }) =>
      done(
        inChat(instance, params.chatId, (actions, jid) => actions.chats.clear(jid)),
        'The chat is cleared',
      ),

    deleteChat: ({ instance, params }) =>
      done(
        inChat(instance, params.chatId, (actions, jid) => actions.chats.delete(jid)),
        'The chat is deleted',
      ),

    fetchChatHistory: ({ instance, params, body }) =>
      inChat(instance, params.chatId, async (actions, chatJid) => ({
        success: true,
        chatJid,
        beforeMessageId: await actions.chats.askForHistory(chatJid, body.count ?? DEFAULT_HISTORY_COUNT),
      })),

    starMessage: ({ instance, params, body: { starred } }) =>
      done(
        instance.actions.messages.star(params.messageId, starred),
        starred ? 'The message is starred' : 'The message is not starred',
      ),

    getOrder: async ({ instance, params }) => ({
      success: true,
      order: await instance.actions.orders.contents(params.messageId),
    }),

    deleteMessageForMe: ({ instance, params }) =>
      done(instance.actions.messages.deleteForMe(params.messageId), 'The message is deleted for this account'),

    setPresence: ({ instance, body }) => done(instance.actions.presence.show(body), `The presence is ${body.type}`),

    rejectCall: ({ instance, params }) => done(instance.actions.calls.reject(params.callId), 'The call is rejected'),

    createLabel: async ({ instance, body }) => ({
      success: true,
      label: await instance.actions.labels.create(body.name, body.color),
    }),

    updateLabel: async ({ instance, params, body }) => ({
      success: true,
      label: await instance.actions.labels.update(params.labelId, body),
    }),

    deleteLabel: ({ instance, params }) => done(instance.actions.labels.delete(params.labelId), 'The label is deleted'),

    labelChat: ({ instance, params }) =>
      done(instance.actions.labels.onChat(params.labelId, params.chatId, true), 'The chat has the label'),

    unlabelChat: ({ instance, params }) =>
      done(instance.actions.labels.onChat(params.labelId, params.chatId, false), 'The label is off the chat'),

    labelMessage: ({ instance, params }) =>
      done(instance.actions.labels.onMessage(params.labelId, params.messageId, true), 'The message has the label'),

    unlabelMessage: ({ instance, params }) =>
      done(instance.actions.labels.onMessage(params.labelId, params.messageId, false), 'The label is off the message'),
  } satisfies Partial<Handlers>
}
