import { Allowances } from '../../messaging/actions/allowance.js'
import { Asker } from '../../messaging/actions/ask.js'
import { CallCommands } from '../../messaging/actions/calls.js'
import { ChatCommands } from '../../messaging/actions/chats.js'
import { ContactCommands } from '../../messaging/actions/contacts.js'
import { Timers } from '../../messaging/actions/disappearing.js'
import { InviteCommands } from '../../messaging/actions/group-invites.js'
import { MemberCommands } from '../../messaging/actions/group-members.js'
import { GroupCommands } from '../../messaging/actions/groups.js'
import { LabelCommands } from '../../messaging/actions/labels.js'
import { MessageCommands } from '../../messaging/actions/messages.js'
import { Numbers } from '../../messaging/actions/numbers.js'
import { Orders } from '../../messaging/actions/orders.js'
import { PresenceCommands } from '../../messaging/actions/presence.js'
import { PrivacyCommands } from '../../messaging/actions/privacy.js'
import { ReadMarks } from '../../messaging/actions/reading.js'
import { Targets } from '../../messaging/actions/targets.js'
import type { Guard } from '../../messaging/antiban/guard.js'
import type { Presence } from '../../messaging/behavior/presence.js'
import type { ChangeApplier } from '../../messaging/inbound/changes.js'
import type { SessionSource } from '../../whatsapp/session-source.js'
import type { Core } from '../core.js'
import type { Basics } from './basics.js'
import type { Records } from './wire-records.js'
export type Actions = ReturnType<typeof wireActions>

interface FromBelow {
  link: SessionSource
  guard: Guard
  records: Records
  applier: ChangeApplier
  presence: Presence
}

/** Builds what a client can do with one instance beside sending. None of these parts holds state. */
export function wireActions(
  { instanceId, tenantId, log, signal, settings }: Basics,
  { store, timings, media }: Core,
  below: FromBelow,
) {
  const { link, guard, applier, presence } = below
  const { identities, lookUps, groups } = below.records
  const asker = new Asker(timings, link)
  const allowances = new Allowances(instanceId, store)
  const targets = new Targets(instanceId, store, identities)
  const numbers = new Numbers({ instanceId, store, link, guard, identities, lookUps, allowances })
  const chatCommands = new ChatCommands({ instanceId, store, media, applier, asker, targets })
  const groupCommands = new GroupCommands({ instanceId, tenantId, store, log, link, media, groups, asker })
  return {
    asker,
    targets,
    numbers,
    chats: chatCommands,
    groups: groupCommands,
    calls: new CallCommands(instanceId, store, applier, asker),
    contacts: new ContactCommands({ store, identities, applier, asker, numbers }),
    timers: new Timers({ store, timings, signal, link, guard, applier, asker, targets, groupCommands }),
    invites: new InviteCommands({ instanceId, store, guard, groups, asker, allowances, targets, groupCommands }),
    members: new MemberCommands({
      instanceId,
      store,
      link,
      guard,
      identities,
      asker,
      allowances,
      numbers,
      groupCommands,
    }),
    labels: new LabelCommands({ instanceId, store, applier, asker, targets }),
    messages: new MessageCommands({ instanceId, store, media, applier, asker, targets }),
    orders: new Orders(instanceId, store, asker),
    presence: new PresenceCommands({
      link,
      guard,
      presence,
      asker,
      targets,
      numbers,
      behavior: () => settings.current.behavior,
    }),
    privacy: new PrivacyCommands(instanceId, store, identities, asker),
    readMarks: new ReadMarks({ instanceId, store, applier, asker, targets, chatCommands }),
  }
}
