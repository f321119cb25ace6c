import { HOUR, MINUTE, SECOND } from './time.js'

/** The waits that are part of the gateway's behaviour. Tests pass shorter ones to `createApp`. */
export const defaultTimings = {
  /** How long a synchronous send may wait for pacing and typing. */
  syncSendMs: 20 * SECOND,
  /** How long after a message is on the wire to wait for the server's ack before the same id goes out again. */
  ackMs: 10 * SECOND,
  /** How long a send waits for a member list, device lists or keys. Below the minute that Baileys gives a query. */
  prepareMs: 55 * SECOND,
  /** How long a message that came without content waits for the phone's copy before a placeholder stands in. */
  absentMs: 15 * SECOND,
  /** The same for a message that did not decrypt, whose sender has been asked to send it again. */
  undecryptableMs: MINUTE,
  /** How long a message waits for its file before it is delivered without. */
  mediaHoldMs: 45 * SECOND,
  /** How long a media host may stay silent before the next one is tried. */
  mediaStallMs: 20 * SECOND,
  /** The first wait of webhook, download and resend retries. */
  retryMs: SECOND,
  /** How long a refused webhook payload holds its chat before the ones behind it are tried. */
  poisonHoldMs: 45 * SECOND,
  /** How long a webhook delivery is retried before it is a dead letter. */
  deliveryWindowMs: 26 * HOUR,
  /** How long messages wait before that is announced, and how long a limit must rest before its end is. */
  waitingMs: MINUTE,
  /** How long a new socket may take from the dial to the server's first answer. */
  handshakeMs: 30 * SECOND,
  /** How long one stanza may be in hand before the socket counts as deaf. */
  deafMs: 45 * SECOND,
  /** Multiplies the waits between reconnects. */
  reconnectScale: 1,
  heartbeatMs: 30 * SECOND,
  ticketMs: 30 * SECOND,
  /** How long one read may take on PostgreSQL. */
  readMs: 20 * SECOND,
  /** How long a node of a cluster keeps its numbers without a sign of life. */
  leaseMs: 8 * SECOND,
  /** The pause between two instances that one node hands over to rebalance. */
  rebalanceMs: 10 * SECOND,
  /** How often Chatwoot is asked for replies whose webhook never came. */
  catchUpMs: 2 * MINUTE,
  /** How often old rows are pruned. */
  sweepMs: 10 * MINUTE,
}

export type Timings = typeof defaultTimings
