/** Whose messages wait: everybody's, those to customers who await an answer, or the rest. */
export type HeldScope = 'all' | 'answers' | 'others'

/** Why an instance's messages wait. It has at most one of these for each scope. */
export interface HeldQueue {
  scope: HeldScope
  rule: string
  /** The setting or the request that changes it, where there is one. */
  setting: string | null
  message: string
  since: string
}
