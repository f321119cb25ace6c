import { useRef } from 'preact/hooks'
import { type Schemas, take } from '../../shared/api'
import { address } from '../../shared/format'
import { useNumber } from '../number/use-number'
import { about, useQuery } from '../state/use-live'

type Message = Schemas['Message']
type Person = Pick<Schemas['Contact'], 'jid' | 'lid' | 'name'>

/** Names for those who appear in a chat. */
export interface People {
  /** Takes a number or a JID. */
  name(who: string): string
  author(message: Message): string
  /** Turns the tags in a message's text into names. A tag that it does not mention has none. */
  mentionedIn(message: Message): (tag: string) => string | undefined
}

const MOST_LOOKUPS = 20

const digitsOf = (jid: string | null): string | undefined => jid?.split('@')[0]

export function usePeople(chat: string, messages: Message[]): People {
  const { api, instance, path } = useNumber()
  const inGroup = chat.endsWith('@g.us')
  const own = instance.connectedPhone

  async function readMembers(): Promise<Person[]> {
    const params = { path: { ...path, groupId: chat } }
    return (await take(api.GET('/api/instances/{instanceId}/groups/{groupId}', { params }))).group.members
  }
  const members = useQuery(async () => (inGroup ? readMembers() : []), [], { on: about(instance.id, 'group.') })

  const asked = useRef(new Map<string, Promise<Person[]>>()).current
  function readContact(contactId: string): Promise<Person[]> {
    const params = { path: { ...path, contactId } }
    const found =
      asked.get(contactId) ??
      take(api.GET('/api/instances/{instanceId}/contacts/{contactId}', { params })).then(
        ({ contact }) => [contact],
        // Without a name, the number is shown.
        () => [],
      )
    asked.set(contactId, found)
    return found
  }
  const mentioned = members.data || members.problem ? messages.flatMap(({ details }) => details.mentions ?? []) : []
  const strangers = [...new Set(mentioned)]
    .filter((jid) => digitsOf(jid) !== own && !members.data?.some((member) => member.jid === jid))
    .slice(0, MOST_LOOKUPS)
  const contacts = useQuery(async () => (await Promise.all(strangers.map(readContact))).flat(), strangers)

  const known = new Map([...(members.data ?? []), ...(contacts.data ?? [])].map((each) => [digitsOf(each.jid), each]))

  function name(who: string): string {
    const digits = digitsOf(who)
    if (digits === own) return 'You'
    const wrote = () => messages.find(({ from, senderName }) => senderName && digitsOf(from) === digits)
    return known.get(digits)?.name ?? wrote()?.senderName ?? address(who)
  }

  return {
    name,
    author: ({ direction, from, sentBy }) => (direction === 'outbound' ? (sentBy?.name ?? 'You') : name(from)),
    mentionedIn:
      ({ details: { mentions = [], groupMentions, mentionsAll } }) =>
      (tag) => {
        if (tag === 'all') return mentionsAll ? tag : undefined
        // The list has each person's number where it is known, while the text may have their LID.
        const jid = mentions.find((each) =>
          [each, known.get(digitsOf(each))?.lid ?? null].some((alias) => digitsOf(alias) === tag),
        )
        return jid ? name(jid) : groupMentions?.find(({ groupJid }) => groupJid === tag)?.groupName
      },
  }
}
