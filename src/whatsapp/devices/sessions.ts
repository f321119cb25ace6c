import {
  type BinaryNode,
  getBinaryNodeChild,
  getBinaryNodeChildren,
  parseAndInjectE2ESessions,
  S_WHATSAPP_NET,
  type WASocket,
} from '@whiskeysockets/baileys'

/** The code with which WhatsApp says that it holds no keys for a device. */
const NO_KEYS = 406

async function queryKeys(socket: WASocket, devices: string[]): Promise<BinaryNode[]> {
  const users = devices.map((jid) => ({ tag: 'user', attrs: { jid } }))
  let answer: BinaryNode | undefined
  try {
    answer = await socket.query({
      tag: 'iq',
      attrs: { xmlns: 'encrypt', type: 'get', to: S_WHATSAPP_NET },
      content: [{ tag: 'key', attrs: {}, content: users }],
    })
  } catch (error) {
    // Any other refusal of the whole query says nothing about one device, so the send is tried again.
    if (Number((error as { data?: unknown }).data) !== NO_KEYS) throw error
    if (devices.length === 1) return []
    const half = Math.ceil(devices.length / 2)
    return [...(await queryKeys(socket, devices.slice(0, half))), ...(await queryKeys(socket, devices.slice(half)))]
  }
  if (!answer) throw new Error('WhatsApp did not answer a query for keys')
  return getBinaryNodeChildren(getBinaryNodeChild(answer, 'list'), 'user')
}

/**
 * Starts a Signal session with each of these devices that has none, and gives the devices that have one afterwards.
 * A device without usable keys is left out, and is asked for again at the next call. Baileys' `assertSessions` gives
 * up on all devices when one fails (Baileys #2521).
 */
export async function openSessions(socket: WASocket, devices: string[]): Promise<string[]> {
  const { signalRepository: repository } = socket
  const lackingAmong = async (jids: string[]): Promise<string[]> => {
    const lacking: string[] = []
    for (const jid of jids) if (!(await repository.validateSession(jid)).exists) lacking.push(jid)
    return lacking
  }
  const wanted = await lackingAmong(devices)
  if (!wanted.length) return devices

  for (const user of await queryKeys(socket, wanted)) {
    const alone = { tag: 'iq', attrs: {}, content: [{ tag: 'list', attrs: {}, content: [user] }] }
    await parseAndInjectE2ESessions(alone, repository).catch((error) => {
      if (!socket.ws.isOpen) throw error
    })
  }
  const keyless = new Set(await lackingAmong(wanted))
  return devices.filter((jid) => !keyless.has(jid))
}
