import type { Sharp, SharpOptions } from 'sharp'
import { badRequest, messageOf } from '../../platform/base/errors.js'
import type { OutgoingFile } from '../../whatsapp/types.js'
import { detect } from './file-types.js'
import type { Workspace } from './scratch.js'

const SENT_AS_IS = ['image/jpeg', 'image/png']
/** Only these reach sharp, which would also render SVG and what that refers to. */
const READABLE = [...SENT_AS_IS, 'image/webp', 'image/gif', 'image/tiff', 'image/avif']
const MAX_SECONDS = 30
const MAX_PIXELS = 110_000_000
const THUMBNAIL_PIXELS = 72
const LINK_THUMBNAIL_PIXELS = 192
const PROFILE_PIXELS = 640

type Work<T> = (image: Sharp, type: string) => Promise<T>

/** Runs `work` on the picture at `path`. Whatever goes wrong in it is taken for a fault of the picture. */
export async function openPicture<T>(path: string, field: string, options: SharpOptions, work: Work<T>): Promise<T> {
  const type = (await detect(path))?.mimeType
  if (!type || !READABLE.includes(type)) {
    const problem = `${field} is not a picture that can be sent${type ? ` (it is ${type})` : ''}`
    throw badRequest('unsupported_media', problem, 'Link straight to a JPEG, PNG, WebP, GIF, TIFF, AVIF or HEIC file.')
  }
  const { default: sharp } = await import('sharp')
  // Each picture is read once, and the cache would hold on to deleted files.
  sharp.cache(false)
  try {
    const image = sharp(path, { limitInputPixels: MAX_PIXELS, failOn: 'error', ...options })
    return await work(image.timeout({ seconds: MAX_SECONDS }), type)
  } catch (error) {
    const cause = messageOf(error).split('\n')[0]?.replaceAll(path, 'the file')
    throw badRequest('unsupported_media', `${field} is a picture that cannot be read: ${cause}`)
  }
}

/** The same, with the picture turned upright and on white. */
const withPicture = <T>(path: string, field: string, work: Work<T>): Promise<T> =>
  openPicture(path, field, { autoOrient: true }, (image, type) => work(image.flatten({ background: 'white' }), type))

async function preview(image: Sharp): Promise<Pick<OutgoingFile, 'thumbnail' | 'width' | 'height'>> {
  const { width, height } = (await image.metadata()).autoOrient
  const small = image.clone().resize(THUMBNAIL_PIXELS, THUMBNAIL_PIXELS, { fit: 'inside' })
  return { width, height, thumbnail: await small.jpeg({ quality: 60 }).toBuffer() }
}

/** Phones show only JPEG and PNG as a photo, and not in a printer's colours, so the rest become JPEG. */
export const prepareImage = (path: string, workspace: Workspace): Promise<OutgoingFile> =>
  withPicture(path, 'mediaUrl', async (image, mimeType) => {
    const shown = await preview(image)
    const { space } = await image.metadata()
    if (SENT_AS_IS.includes(mimeType) && space !== 'cmyk') return { path, mimeType, ...shown }
    const converted = workspace.path('photo.jpg')
    await image.jpeg({ quality: 88, optimiseCoding: false }).toFile(converted)
    return { path: converted, mimeType: 'image/jpeg', ...shown }
  })

export const prepareProfilePicture = (path: string, field: string, workspace: Workspace): Promise<string> =>
  withPicture(path, field, async (image) => {
    const square = workspace.path('profile.jpg')
    await image.resize(PROFILE_PIXELS, PROFILE_PIXELS).jpeg({ quality: 95 }).toFile(square)
    return square
  })

export const linkThumbnail = (path: string): Promise<Buffer> =>
  withPicture(path, 'link', (image) =>
    image.resize(LINK_THUMBNAIL_PIXELS, LINK_THUMBNAIL_PIXELS, { fit: 'inside' }).jpeg({ quality: 60 }).toBuffer(),
  )

/** The size and thumbnail of a video's frame. Undefined when ffmpeg wrote none. */
export const frameOf = (path: string) => withPicture(path, 'mediaUrl', preview).catch(() => undefined)

/** Whether a picture's data stops before its last row. */
export const endsEarly = (path: string): Promise<boolean> =>
  withPicture(path, 'mediaUrl', preview).then(
    () => false,
    (error: unknown) => /premature|truncated|end of|read error/i.test(messageOf(error)),
  )
