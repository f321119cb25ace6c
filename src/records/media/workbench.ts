import type { Work } from './conversions.js'
import type { Ffmpeg } from './ffmpeg.js'
import type { Workspace } from './scratch.js'

/** What one file is converted with. */
export interface Workbench {
  workspace: Workspace
  ffmpeg: Ffmpeg
  /** The largest that the result may be. */
  maxBytes: number
  /** Waits for the tenant's turn at a kind of work. */
  inTurn<T>(kind: Work, work: () => Promise<T>): Promise<T>
}
