/** How the server hands stanzas to an account's client. A change to the backlog's habits counts from the next login. */
export interface Delivery {
  /** Whether the client must ask for the backlog batch by batch, or gets all of it unasked. */
  backlog: 'pull' | 'push'
  /** The most stanzas that one request gets, however many it asks for. */
  batchLimit: number | null
  /** What the preview gives as the size of the backlog, in place of the true figure. */
  previewCount: number | null
  /** For so many logins the backlog has no end marker, and nothing live follows it. */
  withholdEnd: number
  /** The top-level tag under which stories come. */
  storyTag: 'status' | 'message'
}

export function defaultDelivery(strict: boolean): Delivery {
  return {
    backlog: strict ? 'pull' : 'push',
    batchLimit: null,
    previewCount: null,
    withholdEnd: 0,
    storyTag: strict ? 'status' : 'message',
  }
}
