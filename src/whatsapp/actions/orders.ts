import {
  type BinaryNode,
  getBinaryNodeChild,
  getBinaryNodeChildren,
  getBinaryNodeChildString,
  proto,
  S_WHATSAPP_NET,
  type WASocket,
} from '@whiskeysockets/baileys'
import { unwrap } from '../read/content.js'
import { Declined } from './failure.js'

/** What an order's message gives its recipient to ask with. */
export interface OrderTicket {
  id: string
  token: string
}

interface OrderLine {
  productId: string | null
  name: string | null
  variant: string | null
  quantity: number | null
  /** Of one. */
  price: number | null
  currency: string | null
  imageUrl: string | null
}

export interface OrderContents {
  id: string
  subtotal: number | null
  total: number | null
  currency: string | null
  lines: OrderLine[]
}

const PICTURE_PIXELS = '100'

export function ticketOf(raw: Buffer): OrderTicket | undefined {
  const { orderId: id, token } = unwrap(proto.Message.decode(raw)).orderMessage ?? {}
  return id && token ? { id, token } : undefined
}

const leaf = (tag: string, text: string): BinaryNode => ({ tag, attrs: {}, content: Buffer.from(text) })

const textAt = (node: BinaryNode | undefined, tag: string): string | null => getBinaryNodeChildString(node, tag) || null

function numberAt(node: BinaryNode | undefined, tag: string, divisor = 1): number | null {
  const value = Number(textAt(node, tag) ?? Number.NaN)
  return Number.isFinite(value) ? value / divisor : null
}

const moneyAt = (node: BinaryNode | undefined, tag: string): number | null => numberAt(node, tag, 1000)

const lineOf = (product: BinaryNode): OrderLine => ({
  productId: textAt(product, 'id'),
  name: textAt(product, 'name'),
  variant: textAt(getBinaryNodeChild(product, 'variant_info'), 'properties'),
  quantity: numberAt(product, 'quantity'),
  price: moneyAt(product, 'price'),
  currency: textAt(product, 'currency'),
  imageUrl: textAt(getBinaryNodeChild(product, 'image'), 'url'),
})

export class OrderActions {
  constructor(private readonly socket: WASocket) {}

  /** Baileys' own `getOrderDetails` drops the variants, and reads a missing answer as an empty order. */
  async contents({ id, token }: OrderTicket): Promise<OrderContents> {
    const size = [leaf('width', PICTURE_PIXELS), leaf('height', PICTURE_PIXELS)]
    const content = [{ tag: 'image_dimensions', attrs: {}, content: size }, leaf('token', token)]
    const answer = await this.socket.query({
      tag: 'iq',
      attrs: { to: S_WHATSAPP_NET, type: 'get', xmlns: 'fb:thrift_iq', smax_id: '5' },
      content: [{ tag: 'order', attrs: { op: 'get', id }, content }],
    })
    const order = getBinaryNodeChild(answer, 'order')
    if (!order) throw new Declined(502, 'its answer holds no order')
    const price = getBinaryNodeChild(order, 'price')
    return {
      id,
      subtotal: moneyAt(price, 'subtotal'),
      total: moneyAt(price, 'total'),
      currency: textAt(price, 'currency'),
      lines: getBinaryNodeChildren(order, 'product').map(lineOf),
    }
  }
}
