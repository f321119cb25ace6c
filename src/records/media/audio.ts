import { badRequest } from '../../platform/base/errors.js'
import type { OutgoingFile } from '../../whatsapp/types.js'
import { type FfmpegRun, needsFfmpeg } from './ffmpeg.js'
import { cutShort, detect, OGG_OPUS } from './file-types.js'
import { isMp4, readMp4 } from './mp4.js'
import { readOggOpus } from './ogg-opus.js'
import type { Workbench } from './workbench.js'

/** What phones play as an audio file, by the type that its bytes show. */
const PLAYABLE = new Map([
  ['audio/mpeg', 'audio/mpeg'],
  ['audio/aac', 'audio/aac'],
  ['audio/amr', 'audio/amr'],
  ['audio/mp4', 'audio/mp4'],
  ['video/mp4', 'audio/mp4'],
  [OGG_OPUS, OGG_OPUS],
])

const SAMPLE_RATE = 8000
const SOUND = ['-map', '0:a:0', '-ac', '1']
const TO_OPUS = [...SOUND, '-map_metadata', '-1', '-ar', '48000', '-c:a', 'libopus', '-b:a', '32k', '-f', 'ogg']
/** One byte a sample, so that a chunk never ends inside one. */
const TO_SAMPLES = [...SOUND, '-ar', `${SAMPLE_RATE}`, '-f', 's8', 'pipe:1']
const SAMPLES_PER_LEVEL = 200
const BARS = 64

/** Turns a stream of samples into the bars that a phone draws: 64 heights from 0 to 100. */
class Waveform {
  readonly #levels: number[] = []
  #sum = 0
  #count = 0

  readonly add = (samples: Buffer): void => {
    for (const sample of new Int8Array(samples.buffer, samples.byteOffset, samples.length)) {
      this.#sum += Math.abs(sample)
      if (++this.#count < SAMPLES_PER_LEVEL) continue
      this.#levels.push(this.#sum)
      this.#sum = 0
      this.#count = 0
    }
  }

  get seconds(): number {
    return (this.#levels.length * SAMPLES_PER_LEVEL + this.#count) / SAMPLE_RATE
  }

  bars(): Buffer {
    const step = this.#levels.length / BARS
    const heights = Array.from({ length: BARS }, (_, bar) => {
      const start = Math.floor(bar * step)
      const part = this.#levels.slice(start, Math.max(start + 1, Math.floor((bar + 1) * step)))
      return part.reduce((sum, level) => sum + level, 0) / (part.length || 1)
    })
    const loudest = Math.max(...heights) || 1
    return Buffer.from(heights.map((height) => Math.round((100 * height) / loudest)))
  }
}

const notAudio = (mimeType?: string) =>
  badRequest(
    'unsupported_media',
    `mediaUrl holds no sound that can be read${mimeType ? ` (it is ${mimeType})` : ''}`,
    'Use MP3, M4A, AAC, Ogg, WAV, FLAC, AMR or WebM, or send the file as a document.',
  )

/** MP3 and FLAC state their length at the start, and a piece of one plays without complaint. */
function endsEarly(type: string, run: FfmpegRun, heardSeconds: number): boolean {
  const stated = /mpeg|flac/.test(type) && !run.estimated ? (run.seconds ?? 0) : 0
  return run.cutShort || heardSeconds < 0.9 * stated - 1
}

/** A voice note becomes mono Ogg/Opus, the only form that iPhones play as one. */
export async function prepareAudio(path: string, voiceNote: boolean, bench: Workbench): Promise<OutgoingFile> {
  const { workspace, ffmpeg } = bench
  const found = (await detect(path))?.mimeType
  if (!found || !/^(?:audio|video)\/|^application\/(?:ogg|vnd\.ms-asf)$/.test(found)) throw notAudio(found)
  const opus = found === OGG_OPUS ? await readOggOpus(path) : undefined
  const layout = isMp4(found) ? await readMp4(path) : undefined
  if (opus?.cutShort || layout?.cutShort) throw cutShort('a recording')
  if ((found === OGG_OPUS && !opus) || (layout && !layout.audio)) throw notAudio(found)

  const playable = !voiceNote && (!layout || layout.audio === 'mp4a') ? PLAYABLE.get(found) : undefined
  if (playable && opus && !opus.offset) return { path, mimeType: playable, voiceNote, seconds: opus.seconds }

  const waveform = new Waveform()
  const unchanged = opus ? opus.channels === 1 && !opus.offset : playable && !layout?.video
  const converted = unchanged ? undefined : workspace.path('voice.ogg')
  const outputs = converted ? [...TO_OPUS, `file:${converted}`, ...TO_SAMPLES] : TO_SAMPLES
  const run = await ffmpeg.run(path, outputs, waveform.add)
  if (!run) {
    if (opus) return { path, mimeType: OGG_OPUS, voiceNote, seconds: opus.seconds }
    if (playable) return { path, mimeType: playable, voiceNote }
    throw needsFfmpeg(found, 'Ogg/Opus', 'Ogg/Opus, or MP3 or M4A with ptt: false')
  }
  if (!run.ok || !waveform.seconds) throw notAudio(found)
  if (endsEarly(found, run, waveform.seconds)) throw cutShort('a recording')
  return {
    path: converted ?? path,
    mimeType: (!converted && playable) || OGG_OPUS,
    voiceNote,
    seconds: Math.max(1, Math.round(waveform.seconds)),
    waveform: voiceNote ? waveform.bars() : undefined,
  }
}
