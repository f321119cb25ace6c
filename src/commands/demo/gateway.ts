import { type ChildProcess, spawn } from 'node:child_process'
import { once } from 'node:events'
import { createInterface } from 'node:readline'
import { SetupError } from '../../platform/base/errors.js'
import { newId } from '../../platform/base/tokens.js'

/** `wagate serve` in a process of its own, so that the demo can kill it. */
export class DemoGateway {
  readonly key = newId('demo')
  url = ''
  #child?: ChildProcess

  constructor(private readonly env: Record<string, string> & { DATA_DIR: string; PORT: string }) {
    process.once('exit', () => this.#child?.kill('SIGKILL'))
  }

  /** A later start takes the port of the first. */
  start(): Promise<void> {
    const PORT = this.url ? new URL(this.url).port : this.env.PORT
    const child = spawn(process.execPath, [...process.execArgv, process.argv[1] ?? '', 'serve'], {
      // Away from any .env of a real deployment.
      cwd: this.env.DATA_DIR,
      env: { PATH: process.env.PATH, ...this.env, PORT, API_KEY: this.key },
      stdio: ['ignore', 'pipe', 'inherit'],
    })
    this.#child = child
    return new Promise((resolve, reject) => {
      child.once('error', reject).once('exit', () => reject(new SetupError("The demo's gateway did not start.")))
      createInterface(child.stdout).on('line', (line) => {
        if (line.startsWith('{')) console.error(line)
        const url = /listening on (http\S+)/.exec(line)?.[1]
        if (!url) return
        this.url = url
        resolve()
      })
    })
  }

  async stop(signal: 'SIGTERM' | 'SIGKILL'): Promise<void> {
    const child = this.#child
    if (child?.kill(signal)) await once(child, 'exit')
  }

  /** A GET without a body, and a POST with one. */
  readonly api = async <T>(path: string, body?: object, method = 'POST'): Promise<T> => {
    const headers = { 'x-api-key': this.key, 'content-type': 'application/json' }
    const response = await fetch(this.url + path, body ? { method, headers, body: JSON.stringify(body) } : { headers })
    if (!response.ok) throw new SetupError(`${path} answered ${response.status}: ${await response.text()}`)
    return (await response.json()) as T
  }
}
