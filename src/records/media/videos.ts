import { stat } from 'node:fs/promises'
import { badRequest, type Refusal } from '../../platform/base/errors.js'
import type { OutgoingFile } from '../../whatsapp/types.js'
import { type FfmpegRun, needsFfmpeg } from './ffmpeg.js'
import { cutShort, detect } from './file-types.js'
import { isMp4, type Mp4, readMp4 } from './mp4.js'
import { frameOf, openPicture } from './pictures.js'
import { MB } from './scratch.js'
import type { Workbench } from './workbench.js'

/** Baseline, Main and High: the profiles of 8-bit 4:2:0, which phones decode. */
const PHONE_PROFILES = [66, 77, 100]
const PHONE_PICTURE = /^h264 \((?:Constrained Baseline|Baseline|Main|High)\).*, yuvj?420p[(,]/
const MAX_SIDE = 4096
/** What older phones record. It is converted where that is possible, and is not worth a refusal. */
const OLD_FORMATS = ['mp4v', 's263']
const PHONE_SOUND = ['mp4a', 'samr', 'sawb']

/** H.264 wants even sides. */
const SCALE = [
  "scale='min(1280,iw)':'min(1280,ih)':force_original_aspect_ratio=decrease",
  'scale=ceil(iw/2)*2:ceil(ih/2)*2',
].join(',')
const TO_H264 = ['-vf', SCALE, '-c:v', 'libx264', '-pix_fmt', 'yuv420p', '-preset', 'veryfast', '-threads', '2']
const TO_AAC = ['-c:a', 'aac', '-ac', '2', '-ar', '44100']
const TRACKS = ['-map', '0:V:0', '-map', '0:a:0?', '-vsync', 'vfr']

const unplayable = (problem: string, hint = 'Use MP4 with H.264 and AAC, or send the file as a document.'): Refusal =>
  badRequest('unsupported_media', `mediaUrl ${problem}`, hint)

const noPicture = (): Refusal => unplayable('has sound only, and no picture', 'Send it with messageType audio.')

function suitsPhones(video: string): boolean {
  const sides = /, (\d+)x(\d+)/.exec(video)?.slice(1) ?? []
  return PHONE_PICTURE.test(video) && sides.every((side) => Number(side) <= MAX_SIDE)
}

/** Without ffmpeg, a file's layout has to tell whether phones play it. */
function unconverted(path: string, found: string, layout: Mp4 | undefined): OutgoingFile {
  const missing = (what: string) => needsFfmpeg(what, 'MP4 with H.264 and AAC', 'such an MP4')
  if (!layout) throw missing(found)
  const { video, audio } = layout
  if (!video) throw noPicture()
  if (!PHONE_PROFILES.includes(video.profile ?? 0) && !OLD_FORMATS.includes(video.format)) {
    throw missing(`a video in ${video.profile ? `H.264 profile ${video.profile}` : `the format ${video.format}`}`)
  }
  if (audio && !PHONE_SOUND.includes(audio)) throw missing(`a video with sound in the format ${audio}`)
  return { path, mimeType: found === 'video/3gpp' ? found : 'video/mp4' }
}

/** The tracks, the length and a first frame. Undefined without ffmpeg. */
async function inspect(path: string, { workspace, ffmpeg, inTurn }: Workbench) {
  const frame = workspace.path('frame.jpg')
  const outputs = ['-map', '0:V:0', '-frames:v', '1', '-threads', '1', '-f', 'mjpeg', `file:${frame}`]
  const run = await inTurn('sound', () => ffmpeg.run(path, outputs))
  return run && { ...run, shown: run.ok ? await inTurn('picture', () => frameOf(frame)) : undefined }
}

/** Encodes only the tracks that phones cannot play. */
async function convert(path: string, { video = '', audio }: FfmpegRun, bench: Workbench): Promise<OutgoingFile> {
  const { workspace, ffmpeg, maxBytes, inTurn } = bench
  const film = workspace.path('film.mp4')
  const picture = suitsPhones(video) ? ['-c:v', 'copy'] : TO_H264
  const sound = audio === 'aac' ? ['-c:a', 'copy'] : TO_AAC
  const outputs = [...TRACKS, ...picture, ...sound, '-fs', `${maxBytes}`, '-movflags', '+faststart', `file:${film}`]
  const run = await inTurn('video', () => ffmpeg.run(path, outputs))
  if (run?.cutShort) throw cutShort('a video')
  if (!run?.ok) throw unplayable(`is a video (${/^\w+/.exec(video)}) that could not be turned into MP4`)
  if ((await stat(film)).size >= maxBytes) {
    throw badRequest('media_too_large', `mediaUrl is larger than the limit of ${maxBytes / MB} MB once it is converted`)
  }
  const result = await inspect(film, bench)
  if (!result?.shown) throw unplayable('is a video with no frame that can be read')
  return { path: film, mimeType: 'video/mp4', seconds: result.seconds, ...result.shown }
}

/** MP4 with H.264 and AAC goes out unchanged, and any other video becomes that. */
export async function prepareVideo(path: string, bench: Workbench): Promise<OutgoingFile> {
  const found = (await detect(path))?.mimeType ?? ''
  if (found.startsWith('audio/')) throw noPicture()
  if (!/^video\/|^image\/gif$|^application\/(?:ogg|vnd\.ms-asf)$/.test(found)) {
    throw unplayable(`is not a video that phones play${found && ` (it is ${found})`}`)
  }
  const layout = isMp4(found) ? await readMp4(path) : undefined
  if (layout?.cutShort) throw cutShort('a video')
  if (found === 'image/gif') await openPicture(path, 'mediaUrl', { animated: true }, (image) => image.metadata())

  const source = await inspect(path, bench)
  if (!source) return unconverted(path, found, layout)
  if (source.cutShort) throw cutShort('a video')
  if (!source.video && source.audio) throw noPicture()
  if (!source.video || !source.shown) throw unplayable('is a video with no frame that can be read')
  const ready = found === 'video/mp4' && suitsPhones(source.video) && (source.audio ?? 'aac') === 'aac'
  return ready ? { path, mimeType: found, seconds: source.seconds, ...source.shown } : convert(path, source, bench)
}
