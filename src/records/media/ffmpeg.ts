import { spawn } from 'node:child_process'
import { Semaphore } from 'async-mutex'
import { MINUTE } from '../../platform/base/time.js'

/** Plain containers only. Playlist formats, such as HLS and concat, would make ffmpeg open other files and URLs. */
const FORMATS = 'mov,mp3,ogg,wav,flac,aac,amr,matroska,aiff,asf,caf,gif'

export interface FfmpegRun {
  ok: boolean
  /** The input's length, where its container states one. */
  seconds?: number
}

/** The system's ffmpeg, run on files that anyone may have made. */
export class Ffmpeg {
  readonly #slots = new Semaphore(2)

  constructor(
    private readonly command: string,
    private readonly stopping: AbortSignal,
  ) {}

  /** Undefined when ffmpeg is not installed. */
  run(input: string, outputs: string[], onOutput?: (chunk: Buffer) => void): Promise<FfmpegRun | undefined> {
    const guards = ['-protocol_whitelist', 'file', '-format_whitelist', FORMATS]
    const args = ['-nostdin', '-hide_banner', '-nostats', '-y', ...guards, '-i', `file:${input}`, ...outputs]
    return this.#slots.runExclusive(
      () =>
        new Promise<FfmpegRun | undefined>((resolve, reject) => {
          const child = spawn(this.command, args, {
            stdio: ['ignore', 'pipe', 'pipe'],
            signal: this.stopping,
            killSignal: 'SIGKILL',
          })
          const timer = setTimeout(() => child.kill('SIGKILL'), 3 * MINUTE)
          let report = ''
          child.on('error', (error: NodeJS.ErrnoException) => {
            clearTimeout(timer)
            if (error.code === 'ENOENT' || error.code === 'EACCES') resolve(undefined)
            else reject(error)
          })
          child.stdout?.on('data', (chunk: Buffer) => onOutput?.(chunk))
          child.stderr?.on('data', (chunk: Buffer) => {
            if (report.length < 64_000) report += chunk
          })
          child.on('close', (code) => {
            clearTimeout(timer)
            const clock = /^ {2}Duration: (\d+):(\d+):([\d.]+)/m.exec(report)?.slice(1)
            const seconds = clock?.reduce((sum, part) => sum * 60 + Number(part), 0)
            resolve({ ok: code === 0, seconds: seconds ? Math.max(1, Math.round(seconds)) : undefined })
          })
        }),
    )
  }
}
