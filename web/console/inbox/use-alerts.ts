import { useEffect, useRef } from 'preact/hooks'
import { type Schemas, take } from '../../shared/api'
import { address } from '../../shared/format'
import { isChosen, raiseAlert } from '../state/alerts'
import { useCounts } from '../state/counts'
import { type Frame, RESYNC } from '../state/live'
import { href } from '../state/route'
import { useSession } from '../state/session'
import { chatAddress } from './chat-address'
import { summary } from './summary'

/** Alerts to a chat that waits for anyone or for this person, and to one that someone else gives them. */
export function useAlerts(): void {
  const { api, live, keyId } = useSession()
  const waiting = useRef(0)
  waiting.current = useCounts().waiting

  useEffect(() => {
    let latest = ''
    let loaded = live.loaded

    async function lookAt(instanceId: string, chatId: string, given: boolean): Promise<void> {
      if (document.hasFocus() && location.hash === chatAddress(instanceId, chatId)) return
      const params = { path: { instanceId, chatId } }
      const { chat, messages } = await take(api.GET('/api/instances/{instanceId}/chats/{chatId}', { params }))
      if (!given && (!chat.waitingSince || (chat.assignee && chat.assignee.keyId !== keyId))) return
      const heard = messages.find(({ direction }) => direction === 'inbound')
      // One change can come as two frames.
      const news = JSON.stringify([instanceId, chatId, heard?.id, chat.waitingSince, chat.assignee])
      if (news === latest) return
      latest = news
      raiseAlert({
        title: `${chat.name ?? address(chat.jid)} is ${chat.waitingSince ? 'waiting' : 'now yours'}`,
        body: [live.instances.get(instanceId)?.name, heard && summary(heard)].filter(Boolean).join(': '),
        address: href('inbox', instanceId, chat.jid),
      })
    }

    /** No frames came while the socket was down. */
    async function catchUp(before: number): Promise<void> {
      const { waiting } = await take(api.GET('/api/inbox/counts'))
      if (waiting <= before) return
      raiseAlert({ title: 'Someone is waiting', body: `Chats that wait: ${waiting}`, address: href('inbox') })
    }

    async function hear(frame: Frame): Promise<void> {
      if (frame.type === RESYNC) return catchUp(waiting.current)
      const event = frame as Schemas['Event']
      const { instanceId } = event
      if (event.type === 'handoff.changed' && event.data.active) return lookAt(instanceId, event.data.chatJid, false)
      if (event.type === 'chat.assigned' && event.data.by?.keyId !== keyId) {
        return lookAt(instanceId, event.data.chatJid, event.data.assignee?.keyId === keyId)
      }
      if (event.type === 'message.received' && (event.data.humanMode || !live.instances.get(instanceId)?.hasBot)) {
        return lookAt(instanceId, event.data.chatJid, false)
      }
    }

    // The counts still show what an alert that fails would have told.
    return live.listen((frame) => {
      if (loaded && (isChosen('desktop') || isChosen('sound'))) hear(frame).catch(() => {})
      loaded = live.loaded
    })
  }, [live])
}
