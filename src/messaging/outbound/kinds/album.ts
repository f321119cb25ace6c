import type { Kind } from './kind.js'

/** Announces the pictures and videos that follow it, each a message that names this one in `albumId`. */
export interface AlbumDraft {
  type: 'album'
  images: number
  videos: number
}

export const album: Kind<AlbumDraft> = {
  show: ({ images, videos }) => ({ type: 'album', text: '', details: { album: { images, videos } } }),
  make: (draft) => draft,
}
