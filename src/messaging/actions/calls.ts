import { notFound, Refusal } from '../../platform/base/errors.js'
import { advanceCall, findCall } from '../../records/archive/calls.js'
import { type Actor, ask } from './ask.js'

export async function rejectCall(actor: Actor, id: string): Promise<void> {
  const { instance, core } = actor
  const call = await findCall(core.store.db, instance.id, id)
  if (!call) throw notFound('Call')
  if (call.status !== 'ringing')
    throw new Refusal(409, 'call_not_ringing', `The call is no longer ringing: it is ${call.status}`)
  // Noted side by side, since the caller's hanging up that follows would read as a missed call.
  await ask(actor, ({ actions }) =>
    Promise.all([
      core.store.write((tx) => advanceCall(tx, instance, core, { id, step: 'reject' })),
      actions.rejectCall(id, call.caller),
    ]),
  )
}
