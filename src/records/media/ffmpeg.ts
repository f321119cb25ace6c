import { badRequest, type Refusal } from '../../platform/base/errors.js'
import type { Conversions } from './conversions.js'

/** Plain containers only. Playlist formats, such as HLS and concat, would make ffmpeg open other files and URLs. */
const FORMATS = [
  'mov,matroska,avi,flv,mpeg,mpegts,asf,gif',
  'mp3,ogg,wav,flac,aac,amr,aiff,caf',
  'bmp_pipe,ico,psd_pipe,j2k_pipe,jpegxl_pipe',
].join(',')
/** Enough for 8K. */
const MAX_FRAME_PIXELS = 36_000_000
const GUARDS = ['-protocol_whitelist', 'file', '-format_whitelist', FORMATS, '-max_pixels', `${MAX_FRAME_PIXELS}`]
const THREADS = ['-filter_threads', '1', '-threads', '2']

export interface FfmpegRun {
  ok: boolean
  /** The input's length, where its container states one. */
  seconds?: number
  /** ffmpeg's words for the input's first picture track, such as `h264 (High), yuv420p, 640x360`. A cover is none. */
  video?: string
  /** The codec of its first sound track. */
  audio?: string
  /** The input ended before its container said it would. */
  cutShort: boolean
  /** The length is worked out from the size. */
  estimated: boolean
}

export const needsFfmpeg = (what: string, target: string, otherwise: string): Refusal =>
  badRequest(
    'ffmpeg_missing',
    `mediaUrl is ${what}, and turning it into ${target} needs ffmpeg, which is not installed on the gateway`,
    `Install ffmpeg (apt install ffmpeg) or set FFMPEG_PATH. Without it, send ${otherwise}.`,
  )

function readReport(report: string): Omit<FfmpegRun, 'ok'> {
  const [input = ''] = report.split(/^(?:Stream mapping:|Output #0)/m)
  const clock = /^ {2}Duration: (\d+):(\d+):([\d.]+)/m.exec(input)?.slice(1)
  const seconds = clock?.reduce((sum, part) => sum * 60 + Number(part), 0)
  return {
    seconds: seconds ? Math.max(1, Math.round(seconds)) : undefined,
    video: /^ {2,4}Stream #0:\S+ Video: (?!.*\(attached pic\))(.*)/m.exec(input)?.[1],
    audio: /^ {2,4}Stream #0:\S+ Audio: (\w+)/m.exec(input)?.[1],
    // A browser's recording states no length, and may end anywhere.
    cutShort: Boolean(seconds) && /^\[.*(?:partial file|File ended prematurely)/m.test(report),
    estimated: report.includes('Estimating duration from bitrate'),
  }
}

/** The system's ffmpeg, run on files that anyone may have made. */
export class Ffmpeg {
  constructor(
    private readonly command: string,
    private readonly conversions: Conversions,
  ) {}

  /** Undefined when ffmpeg is not installed. */
  async run(input: string, outputs: string[], onOutput?: (chunk: Buffer) => void): Promise<FfmpegRun | undefined> {
    const args = [
      '-nostdin',
      '-hide_banner',
      '-nostats',
      '-y',
      ...THREADS,
      ...GUARDS,
      '-i',
      `file:${input}`,
      ...outputs,
    ]
    const exit = await this.conversions.run(this.command, args, onOutput)
    return exit && { ok: exit.ok, ...readReport(exit.report) }
  }
}
