import type { BinaryNode, proto } from '@whiskeysockets/baileys'
import { chatKind } from '../platform/base/address.js'

/** Payment controls, and the name by which the stanza announces each. */
const PAYMENTS = new Map([
  ['payment_info', 'payment_info'],
  ['review_and_pay', 'order_details'],
])
/** Controls that are announced by their own name instead of `mixed`. */
const NAMED = ['send_location', 'mpm', 'cta_catalog']

function bizNode({ interactiveMessage, buttonsMessage, listMessage }: proto.IMessage): BinaryNode | undefined {
  const biz = (child: BinaryNode): BinaryNode => ({ tag: 'biz', attrs: {}, content: [child] })
  if (listMessage) return biz({ tag: 'list', attrs: { type: 'product_list', v: '2' } })
  if (!interactiveMessage && !buttonsMessage) return undefined
  const name = interactiveMessage?.nativeFlowMessage?.buttons?.[0]?.name ?? ''
  const payment = PAYMENTS.get(name)
  if (payment) return { tag: 'biz', attrs: { native_flow_name: payment } }
  const flow = { tag: 'native_flow', attrs: NAMED.includes(name) ? { v: '2', name } : { v: '9', name: 'mixed' } }
  return biz({ tag: 'interactive', attrs: { type: 'native_flow', v: '1' }, content: [flow] })
}

/** The stanza children without which phones do not draw the controls. Their order matters. */
export function nativeFlowNodes(content: proto.IMessage, chat: string): BinaryNode[] {
  const biz = bizNode(content)
  if (!biz) return []
  return chatKind(chat) === 'direct' ? [biz, { tag: 'bot', attrs: { biz_bot: '1' } }] : [biz]
}
