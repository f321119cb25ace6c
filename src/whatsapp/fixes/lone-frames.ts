import type { IncomingMessage } from 'node:http'
import type { WASocket } from '@whiskeysockets/baileys'

/**
 * Baileys writes each frame by itself, and a write to the network costs more than making the frame. Here the frames
 * that are ready at the same time, such as the receipts for one commit, leave together. None waits for another.
 */
export function gatherFrames({ ws }: WASocket): void {
  ws.once('upgrade', ({ socket }: IncomingMessage) => {
    const write = socket.write.bind(socket) as (...args: unknown[]) => boolean
    socket.write = (...args: unknown[]): boolean => {
      socket.cork()
      process.nextTick(() => socket.uncork())
      return write(...args)
    }
  })
}
