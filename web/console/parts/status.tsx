import { address, words } from '../../shared/format'
import { Badge, type Tone } from '../../shared/notice'
import type { Instance } from '../state/live'

const BANS: Record<string, string> = { banned: 'Banned', temporarily_banned: 'Banned', forbidden: 'Possibly banned' }

/** The name of the ban that keeps the number offline, if one does. */
export function banOf({ status, disconnectReason: reason }: Instance): string | undefined {
  const over = reason?.until && Date.parse(reason.until) <= Date.now()
  return status === 'disconnected' && reason && !over ? BANS[reason.code] : undefined
}

export const isLoggedOut = ({ status, disconnectReason }: Instance): boolean =>
  status === 'disconnected' && disconnectReason?.code === 'logged_out'

/** The phone number that the instance has, or lost against its will. */
export function phoneOf(instance: Instance): string | undefined {
  const phone = instance.connectedPhone ?? ((instance.linked || isLoggedOut(instance)) && instance.lastPhone)
  return phone ? address(phone) : undefined
}

export function StateBadge({ instance }: { instance: Instance }) {
  const { status, linked } = instance
  const lost = isLoggedOut(instance) ? 'Logged out' : banOf(instance)
  if (lost) return <Badge tone="bad">{lost}</Badge>
  if (status === 'connected') return <Badge tone="good">Connected</Badge>
  if (status === 'connecting') return <Badge tone={linked ? 'warn' : 'info'}>{linked ? 'Connecting' : 'Pairing'}</Badge>
  return <Badge tone={linked ? 'bad' : 'plain'}>{linked ? 'Offline' : 'Not linked'}</Badge>
}

const RISK_TONES: Record<Instance['risk'], Tone> = { low: 'plain', medium: 'warn', high: 'bad', critical: 'bad' }

export const RiskBadge = ({ risk, paused }: Pick<Instance, 'risk' | 'paused'>) => (
  <Badge tone={paused && risk === 'low' ? 'warn' : RISK_TONES[risk]}>
    {words(risk)} risk{paused && ', paused'}
  </Badge>
)
