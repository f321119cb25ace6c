import type { Core } from '../../fleet/core.js'
import type { Instance } from '../../fleet/instance/instance.js'
import type { Actor } from '../../messaging/actions/ask.js'
import { rejectCall } from '../../messaging/actions/calls.js'
import { archiveChat, askForHistory, clearChat, deleteChat, muteChat, pinChat } from '../../messaging/actions/chats.js'
import { setTimer } from '../../messaging/actions/disappearing.js'
import { createLabel, deleteLabel, labelChat, labelMessage, updateLabel } from '../../messaging/actions/labels.js'
import { deleteForMe, starMessage } from '../../messaging/actions/messages.js'
import { showPresence } from '../../messaging/actions/presence.js'
import { markRead, markUnread } from '../../messaging/actions/reading.js'
import { findChat } from '../../messaging/actions/targets.js'
import type { Handlers } from '../binding.js'
import { done } from '../done.js'

const DEFAULT_HISTORY_COUNT = 50

export function chatActionHandlers(core: Core) {
  async function inChat<T>(
    instance: Instance,
    chat: string,
    act: (actor: Actor, jid: string) => Promise<T>,
  ): Promise<T> {
    const actor = { instance, core }
    return act(actor, await findChat(actor, chat))
  }

  return {
    markChatRead: ({ instance, params, body }) =>
      inChat(instance, params.chatId, async (actor, chatJid) => ({
        success: true,
        chatJid,
        receipts: await markRead(actor, chatJid, body.messageIds),
      })),

    markChatUnread: ({ instance, params }) =>
      done(inChat(instance, params.chatId, markUnread), 'The chat is marked unread'),

    archiveChat: ({ instance, params, body: { archived } }) =>
      inChat(instance, params.chatId, (actor, jid) =>
        done(archiveChat(actor, jid, archived), archived ? 'The chat is archived' : 'The chat is not archived'),
      ),

    pinChat: ({ instance, params, body: { pinned } }) =>
      inChat(instance, params.chatId, (actor, jid) =>
        done(pinChat(actor, jid, pinned), pinned ? 'The chat is pinned' : 'The chat is not pinned'),
      ),

    muteChat: ({ instance, params, body: { muted, seconds } }) =>
      inChat(instance, params.chatId, (actor, jid) =>
        done(muteChat(actor, jid, muted, seconds), muted ? 'The chat is muted' : 'The chat is not muted'),
      ),

    setChatTimer: ({ instance, params, body }) =>
      inChat(instance, params.chatId, (actor, jid) => done(setTimer(actor, jid, body.seconds), 'The timer is set')),

    clearChat: ({ instance, params }) => done(inChat(instance, params.chatId, clearChat), 'The chat is cleared'),

    deleteChat: ({ instance, params }) => done(inChat(instance, params.chatId, deleteChat), 'The chat is deleted'),

    fetchChatHistory: ({ instance, params, body }) =>
      inChat(instance, params.chatId, async (actor, chatJid) => ({
        success: true,
        chatJid,
        beforeMessageId: await askForHistory(actor, chatJid, body.count ?? DEFAULT_HISTORY_COUNT),
      })),

    starMessage: ({ instance, params, body: { starred } }) =>
      done(
        starMessage({ instance, core }, params.messageId, starred),
        starred ? 'The message is starred' : 'The message is not starred',
      ),

    deleteMessageForMe: ({ instance, params }) =>
      done(deleteForMe({ instance, core }, params.messageId), 'The message is deleted for this account'),

    setPresence: ({ instance, body }) => done(showPresence({ instance, core }, body), `The presence is ${body.type}`),

    rejectCall: ({ instance, params }) => done(rejectCall({ instance, core }, params.callId), 'The call is rejected'),

    createLabel: async ({ instance, body }) => ({
      success: true,
      label: await createLabel({ instance, core }, body.name, body.color),
    }),

    updateLabel: async ({ instance, params, body }) => ({
      success: true,
      label: await updateLabel({ instance, core }, params.labelId, body),
    }),

    deleteLabel: ({ instance, params }) =>
      done(deleteLabel({ instance, core }, params.labelId), 'The label is deleted'),

    labelChat: ({ instance, params }) =>
      done(labelChat({ instance, core }, params.labelId, params.chatId, true), 'The chat has the label'),

    unlabelChat: ({ instance, params }) =>
      done(labelChat({ instance, core }, params.labelId, params.chatId, false), 'The label is off the chat'),

    labelMessage: ({ instance, params }) =>
      done(labelMessage({ instance, core }, params.labelId, params.messageId, true), 'The message has the label'),

    unlabelMessage: ({ instance, params }) =>
      done(labelMessage({ instance, core }, params.labelId, params.messageId, false), 'The label is off the message'),
  } satisfies Partial<Handlers>
}
