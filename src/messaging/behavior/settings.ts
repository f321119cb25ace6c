import { invalidField } from '../../platform/base/errors.js'

const PROFILES = ['bot-native', 'notification-balanced', 'notification-max'] as const
const MAX_GRACE_MS = 120_000

export interface Behavior {
  behaviorProfile: (typeof PROFILES)[number]
  /** The preference, which `notification-max` overrules without erasing. */
  typingSimulation: boolean
  delayEnabled: boolean
  notificationGraceMs: number
}

export interface BehaviorView extends Behavior {
  phoneNotificationsEnabled: boolean
}

export const defaultBehavior = (): Behavior => ({
  behaviorProfile: 'bot-native',
  typingSimulation: true,
  delayEnabled: true,
  notificationGraceMs: 12_000,
})

export const behaviorView = (behavior: Behavior): BehaviorView => ({
  ...behavior,
  typingSimulation: behavior.typingSimulation && behavior.behaviorProfile !== 'notification-max',
  phoneNotificationsEnabled: behavior.behaviorProfile !== 'bot-native',
})

/** Patches also come from files, which no schema has checked. */
function validate(patch: Partial<BehaviorView>): void {
  if (typeof patch !== 'object' || !patch || Array.isArray(patch)) {
    throw invalidField('behaviorSettings', 'must be an object')
  }
  if (patch.behaviorProfile != null && !PROFILES.includes(patch.behaviorProfile)) {
    throw invalidField('behaviorProfile', `must be one of ${PROFILES.join(', ')}`)
  }
  for (const flag of ['typingSimulation', 'delayEnabled', 'phoneNotificationsEnabled'] as const) {
    if (patch[flag] != null && typeof patch[flag] !== 'boolean') throw invalidField(flag, 'must be true or false')
  }
  const grace = patch.notificationGraceMs ?? 0
  if (!Number.isInteger(grace) || grace < 0 || grace > MAX_GRACE_MS) {
    throw invalidField('notificationGraceMs', `must be a whole number from 0 to ${MAX_GRACE_MS}`)
  }
}

export function applyBehavior(current: Behavior, patch: Partial<BehaviorView>): Behavior {
  validate(patch)
  const typing = patch.typingSimulation ?? current.typingSimulation
  const notifying = typing ? 'notification-balanced' : 'notification-max'
  const legacy = patch.phoneNotificationsEnabled ? notifying : 'bot-native'
  const behaviorProfile =
    patch.behaviorProfile ?? (patch.phoneNotificationsEnabled == null ? current.behaviorProfile : legacy)
  return {
    behaviorProfile,
    // A client that writes back what it read sends the forced `false` with the profile: that is no preference.
    typingSimulation: patch.behaviorProfile === 'notification-max' ? current.typingSimulation : typing,
    delayEnabled: patch.delayEnabled ?? current.delayEnabled,
    notificationGraceMs: patch.notificationGraceMs ?? current.notificationGraceMs,
  }
}

/** How long after a message arrived its answer must wait, so that the phone gets to ring first. */
export const graceMs = ({ behaviorProfile, notificationGraceMs }: Behavior): number =>
  behaviorProfile === 'bot-native' ? 0 : notificationGraceMs
