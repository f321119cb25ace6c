import { type BinaryNode, getBinaryNodeChild, type WASocket } from '@whiskeysockets/baileys'
import { SECOND, within } from '../../platform/base/time.js'

export class PairingRefusedError extends Error {}

/**
 * Baileys #2560: the code is made locally and returned without a look at the server's answer, so a refused one is
 * shown and can never work. An unpaired socket has no other question open, so the next answer is this one's.
 */
export async function requestAcceptedCode(socket: WASocket, phone: string): Promise<string> {
  let hear = (_node: BinaryNode): void => {}
  const answered = new Promise<BinaryNode>((resolve) => {
    hear = resolve
  })
  socket.ws.on('CB:iq,type:result', hear).on('CB:iq,type:error', hear)
  try {
    const code = await socket.requestPairingCode(phone)
    const answer = await within(5 * SECOND, answered)
    if (answer?.attrs.type !== 'error') return code
    const { code: status = 'an error', text = '' } = getBinaryNodeChild(answer, 'error')?.attrs ?? {}
    throw new PairingRefusedError(`${status} ${text}`.trim())
  } finally {
    socket.ws.off('CB:iq,type:result', hear).off('CB:iq,type:error', hear)
  }
}
