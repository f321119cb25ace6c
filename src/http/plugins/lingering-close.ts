import type { IncomingMessage } from 'node:http'
import { Socket } from 'node:net'
import type { FastifyInstance } from 'fastify'
import { SECOND } from '../../platform/base/time.js'

const LINGER_MS = 30 * SECOND

function linger(request: IncomingMessage): void {
  const { socket } = request
  const close = (): void => Socket.prototype.destroySoon.call(socket)
  // Node calls this once it has written the last answer of a connection.
  socket.destroySoon = () => {
    if (request.complete) return close()
    const deadline = setTimeout(() => socket.destroy(), LINGER_MS).unref()
    socket.once('close', () => clearTimeout(deadline))
    request.unpipe().once('end', close).resume()
  }
}

/**
 * Closing on a client that is still writing resets the connection, and the client gets EPIPE instead of the refusal.
 * So the answer goes at once, and the close waits while the rest of the body is thrown away.
 */
export function registerLingeringClose(app: FastifyInstance): void {
  app.addHook('onSend', (request, reply, payload, done) => {
    if (reply.statusCode >= 400 && request.raw.complete === false && request.raw.socket) linger(request.raw)
    done(null, payload)
  })
}
