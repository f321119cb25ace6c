import { setImmediate as breathe } from 'node:timers/promises'
import { promisify } from 'node:util'
import { inflate } from 'node:zlib'
import { isHostedPnUser, isPnUser, proto } from '@whiskeysockets/baileys'
import { inSlices } from '../../platform/base/slices.js'
import { type WireField, wireFields } from './wire-fields.js'

const { Conversation, HistorySync, HistorySyncMsg, PhoneNumberToLIDMapping, Pushname, WebMessageInfo } = proto

/** Field numbers of `HistorySync`. Baileys' protobuf lacks `nctSalt`. */
const SYNC = { syncType: 1, conversations: 2, pushnames: 7, phoneNumberToLidMappings: 15, nctSalt: 19 }
/** The field number of `Conversation.messages`. */
const MESSAGES = 2
const DECODED_PER_TURN = 250
const BUSINESS_NOTICES: unknown[] = [
  WebMessageInfo.StubType.BIZ_PRIVACY_MODE_TO_BSP,
  WebMessageInfo.StubType.BIZ_PRIVACY_MODE_TO_FB,
]

/** A chunk of history, with its messages set apart. */
export interface HistoryFile {
  syncType: proto.HistorySync.HistorySyncType
  /** Each holds only the few messages that say something about the chat itself. */
  conversations: proto.IConversation[]
  pushnames: proto.IPushname[]
  phoneNumberToLidMappings: proto.IPhoneNumberToLIDMapping[]
  /** The secret from which `cstoken`s are made. */
  salt?: Uint8Array
  /** Decoded as they are read, so that they are never all in memory. */
  messages: Iterable<proto.IWebMessageInfo>
}

const namesBusiness = (info: proto.IWebMessageInfo): boolean => BUSINESS_NOTICES.includes(info.messageStubType)

/** A chat that goes by LID may have its number nowhere but in a receipt. */
function namesNumber({ key, userReceipt }: proto.IWebMessageInfo): boolean {
  const jid = userReceipt?.[0]?.userJid ?? undefined
  return Boolean(key?.fromMe && (isPnUser(jid) || isHostedPnUser(jid)))
}

async function readConversation(bytes: Uint8Array): Promise<proto.IConversation> {
  const own: Uint8Array[] = []
  const telling: proto.IHistorySyncMsg[] = []
  let numbered = false
  for await (const fields of inSlices(wireFields(bytes), DECODED_PER_TURN)) {
    for (const { number, whole, value } of fields) {
      if (number !== MESSAGES) own.push(whole)
      const message = number === MESSAGES && HistorySyncMsg.decode(value).message
      if (!message || !(namesBusiness(message) || (!numbered && namesNumber(message)))) continue
      numbered ||= namesNumber(message)
      telling.push({ message })
    }
  }
  return Object.assign(Conversation.decode(Buffer.concat(own)), { messages: telling })
}

function* messagesIn(conversations: Uint8Array[]): Generator<proto.IWebMessageInfo> {
  for (const conversation of conversations) {
    for (const { number, value } of wireFields(conversation)) {
      const message = number === MESSAGES && HistorySyncMsg.decode(value).message
      if (message) yield message
    }
  }
}

/** Reads a compressed chunk a little at a time: decoding a large one in one go would hold up every number. */
export async function readHistoryFile(compressed: Uint8Array): Promise<HistoryFile> {
  const bytes = await promisify(inflate)(compressed)
  const encoded: Uint8Array[] = []
  const file: HistoryFile = {
    syncType: HistorySync.HistorySyncType.INITIAL_BOOTSTRAP,
    conversations: [],
    pushnames: [],
    phoneNumberToLidMappings: [],
    messages: messagesIn(encoded),
  }
  const take = ({ number, whole, value }: WireField): void => {
    if (number === SYNC.syncType) file.syncType = HistorySync.decode(whole).syncType ?? file.syncType
    if (number === SYNC.conversations) encoded.push(value)
    if (number === SYNC.pushnames) file.pushnames.push(Pushname.decode(value))
    if (number === SYNC.phoneNumberToLidMappings)
      file.phoneNumberToLidMappings.push(PhoneNumberToLIDMapping.decode(value))
    if (number === SYNC.nctSalt && value.length) file.salt = value
  }
  for await (const fields of inSlices(wireFields(bytes), DECODED_PER_TURN)) fields.forEach(take)
  for (const conversation of encoded) {
    await breathe()
    file.conversations.push(await readConversation(conversation))
  }
  return file
}
