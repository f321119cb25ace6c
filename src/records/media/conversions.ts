import { spawn } from 'node:child_process'
import { setPriority } from 'node:os'
import { Semaphore } from 'async-mutex'
import { badRequest } from '../../platform/base/errors.js'
import { Lanes } from '../../platform/base/lanes.js'
import { MINUTE } from '../../platform/base/time.js'

/** How many run at once in this process. Pictures leave one of Node's four worker threads free for files and DNS. */
const AT_ONCE = { video: 4, sound: 8, picture: 3 }
const MAX_MINUTES = 3
const MAX_MEMORY_KB = 1536 * 1024
const REPORT_CHARACTERS = 64_000
const NICENESS = 5
/** Linux counts all of a process's own memory as data. */
const LIMITED = `ulimit -d ${MAX_MEMORY_KB}; exec "$0" "$@"`
const SHELL_FOUND_NOTHING = [126, 127]

export type Work = keyof typeof AT_ONCE

export interface Exit {
  ok: boolean
  /** The start and the end of what it wrote to stderr. */
  report: string
}

/** Bounds the work on files in time, memory and number. */
export class Conversions {
  readonly #tenants = new Lanes()
  readonly #slots = {
    video: new Semaphore(AT_ONCE.video),
    sound: new Semaphore(AT_ONCE.sound),
    picture: new Semaphore(AT_ONCE.picture),
  }

  constructor(private readonly stopping: AbortSignal) {}

  /** A tenant holds or waits for one slot of a kind at most, so its backlog is never in another's way. */
  inTurn<T>(tenantId: string, kind: Work, work: () => Promise<T>): Promise<T> {
    return this.#tenants.run(`${kind}/${tenantId}`, () => this.#slots[kind].runExclusive(work))
  }

  /** Undefined when the program is not installed. */
  run(command: string, args: string[], onOutput?: (chunk: Buffer) => void): Promise<Exit | undefined> {
    const limited = process.platform === 'linux'
    return new Promise((resolve, reject) => {
      const child = spawn(limited ? '/bin/sh' : command, limited ? ['-c', LIMITED, command, ...args] : args, {
        stdio: ['ignore', 'pipe', 'pipe'],
        env: { ...process.env, NODE_OPTIONS: '' },
        signal: this.stopping,
        killSignal: 'SIGKILL',
      })
      const timer = setTimeout(() => {
        child.kill('SIGKILL')
        const problem = `mediaUrl could not be converted within ${MAX_MINUTES} minutes`
        reject(badRequest('media_too_large', problem, 'Use a shorter file, or send it as a document.'))
      }, MAX_MINUTES * MINUTE)
      let start = ''
      let end = ''
      child.on('spawn', () => giveWay(child.pid))
      child.on('error', (error: NodeJS.ErrnoException) => {
        clearTimeout(timer)
        if (error.code === 'ENOENT' || error.code === 'EACCES') resolve(undefined)
        else reject(error)
      })
      child.stdout?.on('data', (chunk: Buffer) => onOutput?.(chunk))
      child.stderr?.on('data', (chunk: Buffer) => {
        if (start.length < REPORT_CHARACTERS) start += chunk
        else end = (end + chunk).slice(-REPORT_CHARACTERS)
      })
      child.on('close', (code) => {
        clearTimeout(timer)
        resolve(
          limited && SHELL_FOUND_NOTHING.includes(code ?? 0) ? undefined : { ok: code === 0, report: start + end },
        )
      })
    })
  }
}

/** Messages come before conversions when the processor is busy. */
function giveWay(pid: number | undefined): void {
  try {
    if (pid) setPriority(pid, NICENESS)
  } catch {
    // It has ended already, or the gateway itself runs at a lower priority.
  }
}
