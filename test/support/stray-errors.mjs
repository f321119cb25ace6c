// Loaded into a gateway with --import. It makes errors that nothing catches, where a test asks for them.
import { Readable } from 'node:stream'
import { WebSocket } from 'ws'

const fail = (message) => () => {
  throw new Error(message)
}

/** By the text of a frame from the server, so that each arises in the socket that got it. */
const PLANTED = {
  listener: fail('planted in a listener'),
  timer: () => setTimeout(fail('planted in a timer'), 1),
  stream: () => new Readable({ read() {} }).destroy(new Error('planted in a stream')),
  promise: () => void Promise.resolve().then(fail('planted in a promise')),
}

const { emit } = WebSocket.prototype
WebSocket.prototype.emit = function (event, ...args) {
  const planted = event === 'message' && args[0].length < 20 && PLANTED[String(args[0].subarray(3))]
  return planted ? planted() : emit.call(this, event, ...args)
}

process.on('SIGUSR2', fail('planted in no session'))
