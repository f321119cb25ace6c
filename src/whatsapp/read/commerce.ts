import { proto, toNumber } from '@whiskeysockets/baileys'
import type { Content, Payment } from '../types.js'
import { mediaReaders } from './media.js'
import { given, type Long, present, type Readers, time, withDetails } from './readers.js'

const ORDER_STATES = [undefined, 'inquiry', 'accepted', 'declined'] as const

const money = (thousandths: Long): number | undefined => given(toNumber(thousandths) / 1000)

const noteOf = (note: proto.IMessage | null | undefined): string =>
  note?.extendedTextMessage?.text ?? note?.conversation ?? ''

const payment = (facts: Payment, text = ''): Content => ({ type: 'payment', text, details: { payment: facts } })

function product({ product: item, catalog, body }: proto.Message.IProductMessage): Content {
  const picture = item?.productImage && mediaReaders.imageMessage(item.productImage)
  return {
    type: 'product',
    text: body || item?.title || catalog?.title || '',
    media: picture?.media,
    details: {
      product: {
        id: given(item?.productId),
        title: given(item?.title),
        description: given(item?.description),
        price: money(item?.priceAmount1000),
        salePrice: money(item?.salePriceAmount1000),
        currency: given(item?.currencyCode),
        retailerId: given(item?.retailerId),
        url: given(item?.url),
      },
      catalog: present({ title: given(catalog?.title), description: given(catalog?.description) }),
    },
  }
}

const order = (message: proto.Message.IOrderMessage): Content => ({
  type: 'order',
  text: message.message ?? '',
  details: {
    order: {
      id: given(message.orderId),
      title: given(message.orderTitle),
      items: given(message.itemCount),
      total: money(message.totalAmount1000),
      currency: given(message.totalCurrencyCode),
      status: ORDER_STATES[message.status ?? 0],
    },
  },
})

function paymentRequest(message: proto.Message.IRequestPaymentMessage): Content {
  const { amount } = message
  const facts: Payment = {
    status: 'requested',
    amount: money(message.amount1000) ?? given(toNumber(amount?.value) / (amount?.offset || 1)),
    currency: given(message.currencyCodeIso4217 || amount?.currencyCode),
    expiresAt: time(message.expiryTimestamp),
  }
  return payment(facts, noteOf(message.noteMessage))
}

/** With an attachment it is that kind of file, so that the file is not lost. */
function invoice(message: proto.Message.IInvoiceMessage): Content {
  const bare = payment({ status: 'invoiced' }, message.note ?? '')
  const isPdf = message.attachmentType === proto.Message.InvoiceMessage.AttachmentType.PDF
  const file = (isPdf ? mediaReaders.documentMessage : mediaReaders.imageMessage)({
    caption: message.note,
    mimetype: message.attachmentMimetype,
    mediaKey: message.attachmentMediaKey,
    fileSha256: message.attachmentFileSha256,
    directPath: message.attachmentDirectPath,
  })
  return file.media ? withDetails(file, bare.details) : bare
}

export const commerceReaders = {
  productMessage: product,
  orderMessage: order,
  invoiceMessage: invoice,
  requestPaymentMessage: paymentRequest,
  sendPaymentMessage: ({ noteMessage, requestMessageKey }) =>
    payment({ status: 'sent', requestId: given(requestMessageKey?.id) }, noteOf(noteMessage)),
  declinePaymentRequestMessage: ({ key }) => payment({ status: 'declined', requestId: given(key?.id) }),
  cancelPaymentRequestMessage: ({ key }) => payment({ status: 'cancelled', requestId: given(key?.id) }),
  paymentInviteMessage: ({ expiryTimestamp }) => payment({ status: 'invited', expiresAt: time(expiryTimestamp) }),
} satisfies Readers
