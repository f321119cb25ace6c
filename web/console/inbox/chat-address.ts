import { href } from '../state/route'

/** The address of a chat, or without `jid` of the list, in the inbox that is open: a number's own, or that of all. */
export function chatAddress(instanceId: string, jid?: string): string {
  if (location.hash.startsWith(href('numbers', instanceId, 'inbox')))
    return href('numbers', instanceId, 'inbox', ...(jid ? [jid] : []))
  return jid ? href('inbox', instanceId, jid) : href('inbox')
}
