import { writeFile } from 'node:fs/promises'
import { badRequest } from '../../platform/base/errors.js'
import type { OutgoingFile } from '../../whatsapp/types.js'
import { openPicture } from './pictures.js'
import type { Workspace } from './scratch.js'

const PIXELS = 512
const MAX_FRAMES = 200
/** WhatsApp's limits for sticker packs. A sticker in a chat may be larger, so they are aimed for and not enforced. */
const AIM_BYTES = { still: 100_000, animated: 500_000 }
const MAX_BYTES = 1_000_000
const QUALITIES = [80, 45, 15]

/** A WebP square on a clear ground. An animated GIF or WebP stays animated. */
export async function prepareSticker(path: string, workspace: Workspace): Promise<OutgoingFile> {
  const frames = await openPicture(path, 'mediaUrl', {}, async (image, type) =>
    type === 'image/gif' || type === 'image/webp' ? ((await image.metadata()).pages ?? 1) : 1,
  )
  const tooLarge = (problem: string) => badRequest('media_too_large', `mediaUrl ${problem}`, 'Use a shorter animation.')
  if (frames > MAX_FRAMES) throw tooLarge(`has ${frames} frames, and a sticker may have ${MAX_FRAMES}`)
  const animated = frames > 1
  const webp = await openPicture(path, 'mediaUrl', { animated, autoOrient: !animated }, async (image) => {
    image.ensureAlpha().resize(PIXELS, PIXELS, { fit: 'contain', background: { r: 0, g: 0, b: 0, alpha: 0 } })
    let encoded: Buffer = Buffer.alloc(0)
    for (const quality of QUALITIES) {
      encoded = await image.clone().webp({ quality, effort: 2 }).toBuffer()
      if (encoded.length <= AIM_BYTES[animated ? 'animated' : 'still']) break
    }
    return encoded
  })
  if (webp.length > MAX_BYTES) throw tooLarge('makes a sticker of more than 1 MB')
  const sticker = workspace.path('sticker.webp')
  await writeFile(sticker, webp, { mode: 0o600 })
  return { path: sticker, mimeType: 'image/webp', width: PIXELS, height: PIXELS, animated }
}
