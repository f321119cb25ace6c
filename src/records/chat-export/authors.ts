import { chatKind, phoneJid } from '../../platform/base/address.js'
import { invalidField } from '../../platform/base/errors.js'
import type { Db } from '../../platform/db/store.js'
import { fold } from '../archive/search/terms.js'
import { authorName } from './entries.js'
import { slices } from './slices.js'
import { plain } from './stamp.js'

/** Who the names in an export are. */
export interface Authors {
  /** The author that is the account itself. */
  self?: string
  /** Of the others, those whose identity is known. */
  jids: Map<string, string>
}

interface Account {
  instanceId: string
  ownJid: string
}

interface Clues {
  chat: string
  names: string[]
  asked?: string
  /** What earlier imports of the chat took the account's name to be. */
  earlier: Set<string>
  web: boolean
}

/** What WhatsApp Web calls the account. */
const YOU = ['You', 'Tú', 'Você', 'Du', 'Vous', 'Tu', 'Jij', 'Вы', 'Siz', 'Anda', 'أنت', 'आप', '你', 'あなた', '나']

/** Someone who is not in the address book is written as their number. */
function numberIn(name: string): string | undefined {
  const text = plain(name)
  return /^\+[\d\s().\p{Pd}]{7,25}$/u.test(text) ? phoneJid(text.replace(/\D/g, '')) : undefined
}

/** By the address book, else by the names that the chat's members gave themselves. A name two people share is left. */
async function lookUp(
  db: Db,
  { instanceId, ownJid }: Account,
  chat: string,
  names: string[],
): Promise<Map<string, string>> {
  const jids = new Map<string, string>()
  // A group is no author, though it can have the name of one.
  const parties = chatKind(chat) === 'direct' ? [chat, ownJid] : [ownJid]
  const members = db
    .selectFrom('group_members')
    .select('jid')
    .where((eb) => eb.and({ instance_id: instanceId, group_jid: chat }))
  for await (const slice of slices(names, 200)) {
    const contacts = db.selectFrom('chats').select(['jid', 'name', 'saved_name']).where('instance_id', '=', instanceId)
    const saved = await contacts.where('saved_name', 'in', slice).execute()
    const present = await contacts
      .where('name', 'in', slice)
      .where((eb) => eb.or([eb('jid', 'in', parties), eb('jid', 'in', members)]))
      .execute()
    for (const name of slice) {
      const byBook = saved.filter((row) => row.saved_name === name)
      const [only, other] = byBook.length ? byBook : present.filter((row) => row.name === name)
      const jid = numberIn(name) ?? (other ? undefined : only?.jid)
      if (jid) jids.set(name, jid)
    }
  }
  return jids
}

function named(names: string[], asked: string): string {
  const typed = authorName(asked)
  const number = numberIn(typed.replace(/^\+?/, '+'))
  const found =
    names.find((name) => name === typed) ??
    names.find((name) => fold(name) === fold(typed) || (number && numberIn(name) === number))
  if (found) return found
  const hint = `Its authors are: ${names.slice(0, 20).join(', ')}. Leave self out if the account wrote nothing.`
  throw invalidField('self', `"${typed}" wrote no message in this export`, hint)
}

export async function identifyAuthors(
  db: Db,
  account: Account,
  { chat, names, asked, earlier, web }: Clues,
): Promise<Authors> {
  const jids = await lookUp(db, account, chat, names)
  const direct = chatKind(chat) === 'direct'
  const others = names.filter((name) => jids.get(name) !== chat)
  const self = asked
    ? named(names, asked)
    : (names.find((name) => jids.get(name) === account.ownJid) ??
      names.find((name) => earlier.has(name)) ??
      (web ? YOU.find((word) => names.includes(word)) : undefined) ??
      (direct && names.length === 2 && others.length === 1 ? others[0] : undefined))
  if (direct && self) for (const name of names) jids.set(name, chat)
  if (self) jids.delete(self)
  return { self, jids }
}
