import { createRequire } from 'node:module'
import { badRequest } from '../../platform/base/errors.js'
import type { Conversions } from './conversions.js'
import { needsFfmpeg } from './ffmpeg.js'
import { detect } from './file-types.js'
import type { Workbench } from './workbench.js'

const require = createRequire(import.meta.url)

const MAX_HEIC_MEGAPIXELS = 50
const TOO_LARGE = 'too many pixels'
const BY_FFMPEG = ['image/bmp', 'image/x-icon', 'image/vnd.adobe.photoshop', 'image/jp2', 'image/jxl']

/** The decoder is WebAssembly, which would block the event loop for seconds, so it gets a process of its own. */
const HEIC_TO_TIFF = `
const [decoder, encoder, from, to] = process.argv.slice(1)
require(decoder).all({ buffer: require('node:fs').readFileSync(from) }).then(async ([image]) => {
  if (image.width * image.height > ${MAX_HEIC_MEGAPIXELS}e6) throw new Error('${TOO_LARGE}')
  const { width, height, data } = await image.decode()
  await require(encoder)(data, { raw: { width, height, channels: 4 } }).tiff({ compression: 'none' }).toFile(to)
}).catch((error) => {
  console.error(error.message)
  process.exit(1)
})`

const unreadable = (type: string) =>
  badRequest('unsupported_media', `mediaUrl is a picture (${type}) that cannot be read: it is damaged or cut short`)

/** Turns a picture that sharp cannot read into one that it can. Any other file's path is given back. */
export async function readablePicture(path: string, bench: Workbench, conversions: Conversions): Promise<string> {
  const type = (await detect(path))?.mimeType ?? ''
  if (/^image\/hei[cf]/.test(type)) {
    const decoded = bench.workspace.path('decoded.tiff')
    const libraries = [require.resolve('heic-decode'), require.resolve('sharp')]
    const exit = await conversions.run(process.execPath, ['-e', HEIC_TO_TIFF, ...libraries, path, decoded])
    if (exit?.ok) return decoded
    if (!exit?.report.includes(TOO_LARGE)) throw unreadable(type)
    throw badRequest('media_too_large', `mediaUrl is a HEIC picture of more than ${MAX_HEIC_MEGAPIXELS} megapixels`)
  }
  if (!BY_FFMPEG.includes(type)) return path
  const decoded = bench.workspace.path('decoded.png')
  const run = await bench.ffmpeg.run(path, ['-xerror', '-frames:v', '1', '-threads', '1', `file:${decoded}`])
  if (!run) throw needsFfmpeg(type, 'a picture that phones show', 'JPEG or PNG')
  if (!run.ok) throw unreadable(type)
  return decoded
}
