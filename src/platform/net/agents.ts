import { Agent as HttpAgent } from 'node:http'
import type { Socket } from 'node:net'
import { Agent } from 'undici'
import { type Dial, startTls } from './dial.js'

type Connected = (error: Error | null, socket?: Socket) => void

async function open(dial: Dial, host: string, port: number, secure: boolean, verify: boolean): Promise<Socket> {
  const socket = await dial(host, port, secure)
  return secure ? startTls(socket, host, verify) : socket
}

/** An undici dispatcher whose connections come from `dial`. */
export function dispatcherOver(dial: Dial, verify = true): Agent {
  return new Agent({
    connect: ({ hostname, port, protocol }, done) => {
      const secure = protocol === 'https:'
      open(dial, hostname, Number(port) || (secure ? 443 : 80), secure, verify).then(
        (socket) => done(null, socket),
        (error: Error) => done(error, null),
      )
    },
  })
}

/** The same for libraries that use Node's own HTTP client. */
export function agentOver(dial: Dial, secure: boolean, verify = true): HttpAgent {
  return Object.assign(new HttpAgent(), {
    protocol: secure ? 'https:' : 'http:',
    defaultPort: secure ? 443 : 80,
    createConnection({ host, port }: { host: string; port: number | string }, done: Connected): undefined {
      open(dial, host, Number(port), secure, verify).then((socket) => done(null, socket), done)
    },
  })
}
