import { notFound, Refusal } from '../../platform/base/errors.js'
import type { Store } from '../../platform/db/store.js'
import { findCall } from '../../records/archive/calls.js'
import type { ChangeApplier } from '../inbound/changes.js'
import type { Asker } from './ask.js'

/** Acts on calls. */
export class CallCommands {
  constructor(
    private readonly instanceId: string,
    private readonly store: Store,
    private readonly applier: ChangeApplier,
    private readonly asker: Asker,
  ) {}

  async reject(id: string): Promise<void> {
    const call = await findCall(this.store.db, this.instanceId, id)
    if (!call) throw notFound('Call')
    if (call.status !== 'ringing')
      throw new Refusal(409, 'call_not_ringing', `The call is no longer ringing: it is ${call.status}`)
    // Noted side by side, since the caller's hanging up that follows would read as a missed call.
    await this.asker.ask(({ actions }) =>
      Promise.all([
        this.applier.record({
          type: 'call',
          call: {
            id,
            chat: call.chat,
            caller: call.caller,
            step: 'reject',
            at: Date.now(),
            video: Boolean(call.video),
            live: true,
          },
        }),
        actions.rejectCall(id, call.caller),
      ]),
    )
  }
}
