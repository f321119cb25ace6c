import type { McpServer } from '@modelcontextprotocol/sdk/server/mcp.js'
import { z } from 'zod'
import { below, chat, instanceId, result } from './fields.js'
import type { Rest } from './rest.js'

export function addActingTools(server: McpServer, rest: Rest): void {
  server.registerTool(
    'send_message',
    {
      title: 'Send a message',
      description:
        'Sends a WhatsApp message to a real person or group, which can take half a minute. Status "sent" or "queued" ' +
        'means that the gateway will deliver it: never send it again. An error with retryAfterSeconds means that a ' +
        'pacing rule held it: wait that long, or set queue. Do not work around an opt-out.',
      inputSchema: {
        instanceId,
        to: chat,
        message: z.string().optional().describe('The text, or the caption of a file. *bold* and _italic_ work.'),
        messageType: z.enum(['text', 'image', 'video', 'audio', 'document']).optional().describe('Text when left out.'),
        mediaUrl: z.string().optional().describe('The public address of the file, for any type but text.'),
        quotedId: z.string().optional().describe('The id of a message in this chat to quote.'),
        queue: z.boolean().optional().describe('Return at once, and send when pacing and the connection allow.'),
        priority: z
          .enum(['normal', 'high'])
          .optional()
          .describe('High goes ahead of queued messages, for a code and the like. No rule is lifted for it.'),
        sendAt: z.string().optional().describe('Queue it for this time, such as 2027-03-04T09:00:00Z.'),
        idempotencyKey: z
          .string()
          .regex(/^[!-~]{1,255}$/, 'takes up to 255 ASCII characters without spaces')
          .optional()
          .describe('A unique name for this message. If a call gets no answer, repeating it under this key is safe.'),
      },
      annotations: { readOnlyHint: false, destructiveHint: false, idempotentHint: false, openWorldHint: true },
    },
    async ({ instanceId: id, idempotencyKey, ...body }) => {
      const { messageId, status } = await rest<'sendMessage'>(below(id, 'send'), { body, idempotencyKey })
      return result({ messageId, status })
    },
  )

  server.registerTool(
    'react',
    {
      title: 'React to a message',
      description: "Puts one emoji on a message, in place of this number's earlier one. The other side sees it.",
      inputSchema: {
        instanceId,
        to: chat,
        messageId: z.string().describe('The id of the message, from read_messages.'),
        emoji: z.string().describe('One emoji, or an empty text to take the reaction back.'),
      },
      annotations: { readOnlyHint: false, destructiveHint: false, idempotentHint: true, openWorldHint: true },
    },
    async ({ instanceId: id, ...body }) => {
      const answer = await rest<'react'>(below(id, 'react'), { body })
      return result({ messageId: answer.messageId, emoji: answer.emoji, status: answer.result.status })
    },
  )

  server.registerTool(
    'hand_off',
    {
      title: 'Hand a chat to a person',
      description:
        'Gives a chat to the staff, so that the bot stops getting its messages. Use it when the customer asks for a ' +
        'person or you cannot help. It does not tell the customer: send a message first. With active false the bot gets the chat back.',
      inputSchema: {
        instanceId,
        chat,
        active: z.boolean().default(true).describe('True for the staff, false for the bot.'),
      },
      annotations: { readOnlyHint: false, destructiveHint: false, idempotentHint: true, openWorldHint: false },
    },
    async ({ instanceId: id, chat: phone, active }) => {
      const answer = await rest<'setHandoff'>(below(id, 'handoff'), { body: { phone, active } })
      return result({ jid: answer.jid, humanMode: answer.active })
    },
  )
}
