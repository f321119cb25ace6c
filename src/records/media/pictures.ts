import type { Sharp, SharpOptions } from 'sharp'
import { badRequest, messageOf, Refusal } from '../../platform/base/errors.js'
import type { OutgoingFile } from '../../whatsapp/types.js'
import type { Ffmpeg } from './ffmpeg.js'
import { detect } from './file-types.js'
import type { Workspace } from './scratch.js'

const SENT_AS_IS = ['image/jpeg', 'image/png']
/** Only these reach sharp, which would also render SVG and what that refers to. */
const READABLE = [...SENT_AS_IS, 'image/webp', 'image/gif', 'image/tiff', 'image/avif']
const VIDEOS = new Map([
  ['video/mp4', 'video/mp4'],
  ['video/quicktime', 'video/mp4'],
  ['video/3gpp', 'video/3gpp'],
])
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
    throw badRequest('unsupported_media', problem, 'Link straight to a JPEG, PNG, WebP, GIF, TIFF or AVIF file.')
  }
  const { default: sharp } = await import('sharp')
  // Each picture is read once, and the cache would hold on to deleted files.
  sharp.cache(false)
  try {
    return await work(sharp(path, { limitInputPixels: MAX_PIXELS, failOn: 'error', ...options }), type)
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

/** Phones show only JPEG and PNG as a photo, so the rest become JPEG. */
export const prepareImage = (path: string, workspace: Workspace): Promise<OutgoingFile> =>
  withPicture(path, 'mediaUrl', async (image, mimeType) => {
    const shown = await preview(image)
    if (SENT_AS_IS.includes(mimeType)) return { path, mimeType, ...shown }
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

/** Videos go out unchanged. ffmpeg, where it is installed, adds the length and a first frame. */
export async function prepareVideo(path: string, workspace: Workspace, ffmpeg: Ffmpeg): Promise<OutgoingFile> {
  const found = (await detect(path))?.mimeType
  const mimeType = VIDEOS.get(found ?? '')
  if (!mimeType) {
    const problem = `mediaUrl is not a video that phones play${found ? ` (it is ${found})` : ''}`
    throw badRequest('unsupported_media', problem, 'Use MP4 with H.264 and AAC, or send the file as a document.')
  }
  const frame = workspace.path('frame.jpg')
  const run = await ffmpeg.run(path, ['-map', '0:v:0', '-frames:v', '1', '-f', 'mjpeg', `file:${frame}`])
  const file = { path, mimeType, seconds: run?.seconds }
  if (!run?.ok) return file
  try {
    return { ...file, ...(await withPicture(frame, 'mediaUrl', preview)) }
  } catch (error) {
    if (error instanceof Refusal) return file
    throw error
  }
}

/** H.264 wants even sides, and phones want yuv420p. */
const TO_LOOP = ['-an', '-vf', 'scale=ceil(iw/2)*2:ceil(ih/2)*2', '-c:v', 'libx264', '-pix_fmt', 'yuv420p']

/** What WhatsApp calls a GIF is an MP4 that loops, so a real one is converted. */
export async function prepareGif(path: string, workspace: Workspace, ffmpeg: Ffmpeg): Promise<OutgoingFile> {
  if ((await detect(path))?.mimeType !== 'image/gif') return prepareVideo(path, workspace, ffmpeg)
  await openPicture(path, 'mediaUrl', { animated: true }, (image) => image.metadata())
  const film = workspace.path('loop.mp4')
  const run = await ffmpeg.run(path, [...TO_LOOP, '-preset', 'veryfast', '-movflags', '+faststart', `file:${film}`])
  if (!run) {
    const problem = 'mediaUrl is a GIF, and turning it into MP4 needs ffmpeg, which is not installed on the gateway'
    throw badRequest(
      'ffmpeg_missing',
      problem,
      'Install ffmpeg or set FFMPEG_PATH. Without it, send an MP4 or a sticker.',
    )
  }
  if (!run.ok) throw badRequest('unsupported_media', 'mediaUrl is a GIF that could not be turned into MP4')
  return prepareVideo(film, workspace, ffmpeg)
}
