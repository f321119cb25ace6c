import {
  type BinaryNode,
  getBinaryNodeChild,
  INITIAL_PREKEY_COUNT,
  MIN_PREKEY_COUNT,
  S_WHATSAPP_NET,
  type WASocket,
} from '@whiskeysockets/baileys'

/**
 * When the server runs low on one-time keys, Baileys sends five more, so from then on a number that is offline has
 * none after a handful of new customers. This sends a whole batch. Baileys' own handler waits for an upload under way.
 */
export function refillPreKeys(socket: WASocket, onError: (error: unknown) => void): void {
  socket.ws.on('CB:notification,type:encrypt,count', (stanza: BinaryNode) => {
    const left = Number(getBinaryNodeChild(stanza, 'count')?.attrs.value)
    if (stanza.attrs.from !== S_WHATSAPP_NET || !(left < MIN_PREKEY_COUNT)) return
    socket.uploadPreKeys(INITIAL_PREKEY_COUNT).catch(onError)
  })
}
