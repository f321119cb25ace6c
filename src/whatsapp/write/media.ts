import { chatKind } from '../../platform/base/address.js'
import { uploadMedia, uploadPlain } from '../media-upload.js'
import type { MediaKind, OutgoingFile } from '../types.js'
import type { Destination, Writers } from './writers.js'

/** Uploads a file, and gives the fields that describe it. Encoding leaves out those that a kind does not have. */
export async function attach(kind: MediaKind, file: OutgoingFile, { chat, upload }: Destination) {
  const { path, mimeType, voiceNote, thumbnail, animated, ...described } = file
  const hosted = await (chatKind(chat) === 'channel' ? uploadPlain : uploadMedia)(kind, path, upload)
  return { ...described, ...hosted, mimetype: mimeType, ptt: voiceNote, jpegThumbnail: thumbnail, isAnimated: animated }
}

export const mediaWriters: Writers<'file' | 'album' | 'product'> = {
  async file({ kind, text, file, style, viewOnce }, to) {
    const look = { caption: text || undefined, gifPlayback: style === 'gif' || undefined, viewOnce }
    const field = style === 'note' ? 'ptvMessage' : `${kind}Message`
    const message = { [field]: { ...(await attach(kind, file, to)), ...look } }
    return viewOnce ? { viewOnceMessage: { message } } : message
  },

  album: ({ images, videos }) => ({ albumMessage: { expectedImageCount: images, expectedVideoCount: videos } }),

  product: async ({ text, footer, product, image, seller }, to) => ({
    productMessage: {
      businessOwnerJid: seller,
      body: text || undefined,
      footer,
      product: {
        productId: product.id,
        title: product.title,
        description: product.description,
        currencyCode: product.currency,
        priceAmount1000: product.price === undefined ? undefined : Math.round(product.price * 1000),
        retailerId: product.retailerId,
        url: product.url,
        productImage: await attach('image', image, to),
        productImageCount: 1,
      },
    },
  }),
}
