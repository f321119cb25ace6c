import { badRequest } from '../../platform/base/errors.js'
import type { OutgoingFile } from '../../whatsapp/types.js'
import type { Ffmpeg } from './ffmpeg.js'
import { detect, OGG_OPUS } from './file-types.js'
import { readOggOpus } from './ogg-opus.js'
import type { Workspace } from './scratch.js'

/** What phones play as an audio file, by the type that its bytes show. */
const PLAYABLE = new Map([
  ['audio/mpeg', 'audio/mpeg'],
  ['audio/aac', 'audio/aac'],
  ['audio/amr', 'audio/amr'],
  ['audio/mp4', 'audio/mp4'],
  ['video/mp4', 'audio/mp4'],
  [OGG_OPUS, OGG_OPUS],
])

const SOUND = ['-map', '0:a:0', '-ac', '1']
const TO_OPUS = [...SOUND, '-map_metadata', '-1', '-ar', '48000', '-c:a', 'libopus', '-b:a', '32k', '-f', 'ogg']
/** One byte a sample, so that a chunk never ends inside one. */
const TO_SAMPLES = [...SOUND, '-ar', '8000', '-f', 's8', 'pipe:1']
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

/** A voice note becomes mono Ogg/Opus, the only form that iPhones play as one. */
export async function prepareAudio(
  path: string,
  voiceNote: boolean,
  workspace: Workspace,
  ffmpeg: Ffmpeg,
): Promise<OutgoingFile> {
  const found = (await detect(path))?.mimeType
  if (!found || !/^(?:audio|video)\/|^application\/(?:ogg|vnd\.ms-asf)$/.test(found)) throw notAudio(found)
  const opus = found === OGG_OPUS ? await readOggOpus(path) : undefined

  const playable = PLAYABLE.get(found)
  if (!voiceNote && playable) {
    const probe = opus ? undefined : await ffmpeg.run(path, [...SOUND, '-t', '0.1', '-f', 'null', '-'])
    if (probe && !probe.ok) throw notAudio(found)
    return { path, mimeType: playable, voiceNote, seconds: (opus ?? probe)?.seconds }
  }

  const waveform = new Waveform()
  const converted = opus?.channels === 1 ? undefined : workspace.path('voice.ogg')
  const outputs = converted ? [...TO_OPUS, `file:${converted}`, ...TO_SAMPLES] : TO_SAMPLES
  const run = await ffmpeg.run(path, outputs, waveform.add)
  if (!run) {
    if (opus) return { path, mimeType: OGG_OPUS, voiceNote, seconds: opus.seconds }
    throw badRequest(
      'ffmpeg_missing',
      `mediaUrl is ${found}, and turning it into Ogg/Opus needs ffmpeg, which is not installed on the gateway`,
      'Install ffmpeg (apt install ffmpeg) or set FFMPEG_PATH. Without it, send Ogg/Opus, or MP3 or M4A with ptt: false.',
    )
  }
  const result = run.ok && (converted ? await readOggOpus(converted) : opus)
  if (!result) throw notAudio(found)
  return {
    path: converted ?? path,
    mimeType: OGG_OPUS,
    voiceNote,
    seconds: result.seconds,
    waveform: voiceNote ? waveform.bars() : undefined,
  }
}
