import { randomBytes, randomInt } from 'node:crypto'
import { type BinaryNode, proto } from '@whiskeysockets/baileys'
import { node, requiredBytes, requiredChild, StanzaError, seconds } from '../stanza.js'
import type { IqRoutes } from './iq.js'

export interface CartLine {
  productId: string
  name: string
  quantity: number
  /** Of one, in whole units of the currency. A catalogue need not give prices. */
  price?: number
  variant?: string
  imageUrl?: string
}

export interface Cart {
  currency: string
  lines: CartLine[]
  note?: string
}

const thousandths = (amount: number): number => Math.round(amount * 1000)

const totalOf = ({ lines }: Cart): number =>
  lines.reduce((sum, { price = 0, quantity }) => sum + thousandths(price) * quantity, 0)

const leaf = (tag: string, value: string | number): BinaryNode => node(tag, {}, Buffer.from(String(value)))

const productNode = ({ productId, name, quantity, price, variant, imageUrl }: CartLine, currency: string): BinaryNode =>
  node('product', {}, [
    leaf('id', productId),
    leaf('name', name),
    leaf('quantity', quantity),
    ...(price === undefined ? [] : [leaf('price', thousandths(price)), leaf('currency', currency)]),
    ...(imageUrl ? [node('image', {}, [leaf('id', productId), leaf('url', imageUrl)])] : []),
    ...(variant ? [node('variant_info', {}, [leaf('properties', variant)])] : []),
  ])

/** The carts that customers have checked out of one account's catalogue. */
export class Orders {
  readonly #placed = new Map<string, { cart: Cart; token: string; at: number }>()

  constructor(private readonly sellerJid: string) {}

  /** Keeps a cart on the server, and gives the message with which a customer's phone announces it. */
  place(cart: Cart): proto.IMessage {
    const orderId = String(randomInt(1e14, 2e14))
    const token = randomBytes(34).toString('base64')
    this.#placed.set(orderId, { cart, token, at: seconds() })
    const { OrderStatus, OrderSurface } = proto.Message.OrderMessage
    return {
      orderMessage: {
        orderId,
        token,
        sellerJid: this.sellerJid,
        status: OrderStatus.INQUIRY,
        surface: OrderSurface.CATALOG,
        message: cart.note,
        itemCount: cart.lines.reduce((count, { quantity }) => count + quantity, 0),
        totalAmount1000: totalOf(cart),
        totalCurrencyCode: cart.currency,
      },
    }
  }

  /** @internal */
  describe(id: string, token: string): BinaryNode {
    const order = this.#placed.get(id)
    if (!order) throw new StanzaError(404, 'item-not-found')
    if (order.token !== token) throw new StanzaError(403, 'forbidden')
    const { cart, at } = order
    const total = totalOf(cart)
    return node('order', { id, creation_ts: at }, [
      ...cart.lines.map((line) => productNode(line, cart.currency)),
      node('price', {}, [leaf('subtotal', total), leaf('total', total), leaf('currency', cart.currency)]),
    ])
  }
}

export const orderRoutes: IqRoutes = {
  'get fb:thrift_iq order': ({ iq, account, reply }) => {
    const order = requiredChild(iq, 'order')
    const { op, id } = order.attrs
    if (iq.attrs.smax_id !== '5' || op !== 'get' || !id) throw new StanzaError(400, 'bad-request')
    for (const side of ['width', 'height']) requiredBytes(requiredChild(order, 'image_dimensions'), side)
    reply(account.orders.describe(id, requiredBytes(order, 'token').toString()))
  },
}
