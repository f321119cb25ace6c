import type { Core } from '../../fleet/core.js'
import type { Instance } from '../../fleet/instance/instance.js'
import { Refusal } from '../../platform/base/errors.js'
import { sleep } from '../../platform/base/time.js'
import type { Tx } from '../../platform/db/store.js'
import { countOutbound } from '../../records/archive/chats.js'
import { noteAudience } from '../../records/archive/resendable.js'
import type { Attempt, Hold, Slot } from '../antiban/guard.js'
import { leadIn } from '../behavior/manners.js'
import { contentOf, type SendRequest } from './draft.js'
import { kindOf } from './kinds/index.js'
import { rememberOffer } from './numbered-menu.js'
import { render } from './render.js'
import { willing } from './story.js'

export interface Send {
  chat: string
  origin: Attempt['origin']
  request: SendRequest
}

/** A message that has passed the gate and is stored, and so may go on the wire. */
export interface Cleared {
  go: 'wire'
  seq: number
  chat: string
  /** The chat in the form that the contact last wrote from. The relay chooses the form on the wire. */
  to: string
  raw: Buffer
  waitedMs: number
  /** A story's audience, less those who have opted out. */
  audience?: string[]
}

export interface ClearanceOptions {
  /** The longest wait for a turn in the pacing line. */
  patienceMs: number
  /** The longest that pacing, pausing and typing may take together. */
  atMostMs: number
  /** Stores the message as about to be sent, and returns its row. Undefined when it is no longer wanted. */
  claim(tx: Tx, message: { chat: string; raw: Buffer; waitedMs: number }): Promise<number | undefined>
}

const NOBODY_LEFT: Hold = { go: 'no', rule: 'opt_out', reason: 'Everyone in the audience has opted out.' }

function assertRunning({ signal }: Instance): void {
  if (signal.aborted)
    throw new Refusal(503, 'stopping', 'The gateway or this instance is stopping', 'Nothing was sent. Try again.')
}

/** Asks the gate once more, since much can change while a message waits for its turn. */
async function lastWord(instance: Instance, slot: Slot, chat: string, deadline: number): Promise<Hold | undefined> {
  for (;;) {
    assertRunning(instance)
    instance.link.requireSession()
    const verdict = slot.recheck(await instance.guard.contact(chat))
    if (verdict.go === 'now') return undefined
    if (verdict.go === 'no' || verdict.rule !== 'pacing' || Date.now() + verdict.ms > deadline) return verdict
    await sleep(verdict.ms, instance.signal)
  }
}

/** Takes a message through the gate, pacing and typing, up to the commit before the wire. Every first try passes here. */
export async function clear(
  instance: Instance,
  core: Core,
  send: Send,
  options: ClearanceOptions,
): Promise<Cleared | Hold | { go: 'withdrawn' }> {
  const { guard } = instance
  const { origin, request } = send
  const kind = kindOf(request.draft.type)
  const content = contentOf(request.draft)
  const text = kind.wordless ? '' : content.text
  const attemptFor = async (chat: string): Promise<Attempt> => ({
    chat,
    origin,
    text,
    contact: await guard.contact(chat),
  })

  // Asked before any look-up or upload, which a refused message should not cause.
  let attempt = await attemptFor(send.chat)
  const verdict = guard.check(attempt, options.patienceMs)
  if (verdict.go !== 'now') return verdict
  const chat = attempt.contact.received ? send.chat : await instance.identities.verify(send.chat)
  const { to, raw, noted, numbered } = await render(instance, core, chat, request.draft)
  // Fetching takes long enough for the contact to have written meanwhile.
  if (chat !== send.chat || kind.files || noted) attempt = await attemptFor(chat)

  const slot = guard.reserve(attempt, options.patienceMs)
  if (slot.go !== 'slot') return slot
  try {
    const startedAt = Date.now()
    await leadIn(instance, { to, text, request, atLeastMs: slot.waitMs, atMostMs: options.atMostMs })
    // A send that has waited this long is given the little more that the gap to the one before may need.
    const hold = await lastWord(instance, slot, chat, startedAt + 1.25 * Math.max(options.atMostMs, slot.waitMs))
    if (hold) return hold
    const audience = request.audience && (await willing(core.store.db, instance, request.audience))
    if (audience?.length === 0) return NOBODY_LEFT
    const waitedMs = Date.now() - startedAt
    const seq = await core.store.write(async (tx) => {
      const seq = await options.claim(tx, { chat, raw, waitedMs })
      if (seq === undefined) return undefined
      await core.usage.spend(tx, instance.owner)
      await slot.commit(tx)
      await countOutbound(tx, instance.id, chat, Date.now())
      if (noted) {
        const details = JSON.stringify({ ...content.details, ...noted })
        await tx.db.updateTable('messages').set({ details }).where('seq', '=', seq).execute()
      }
      if (audience) {
        await noteAudience(tx, seq, audience)
        // A resend must go to the same people.
        const narrowed = JSON.stringify({ ...request, audience })
        await tx.db.updateTable('sends').set({ request: narrowed }).where('message_seq', '=', seq).execute()
      }
      if (numbered) await rememberOffer(tx, instance.id, chat, numbered)
      if (origin === 'api') await instance.handoff.touch(tx, chat)
      return seq
    })
    return seq === undefined ? { go: 'withdrawn' } : { go: 'wire', seq, chat, to, raw, waitedMs, audience }
  } finally {
    slot.release()
  }
}
