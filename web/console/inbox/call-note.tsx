import type { Schemas } from '../../shared/api'
import { clock } from '../../shared/format'
import { Icon } from '../../shared/icon'
import { duration } from './amounts'

type Call = Schemas['Call']

const OUTCOMES: Record<Call['status'], string> = {
  ringing: 'Ringing on the phone',
  answered: 'Answered on the phone',
  ended: 'Answered on the phone',
  rejected: 'Declined',
  missed: 'No answer',
}

export function CallNote({ call: { direction, video, status, seconds, timestamp } }: { call: Call }) {
  const missed = status === 'missed' && direction === 'inbound'
  const way = direction === 'outbound' ? 'Outgoing' : missed ? 'Missed' : 'Incoming'
  return (
    <div class={`bubble call ${direction === 'outbound' ? 'mine' : ''} ${missed ? 'bad' : 'plain'}`}>
      <Icon name={video ? 'video' : 'call'} />
      <div>
        <strong>
          {way} {video ? 'video' : 'voice'} call
        </strong>
        <small>
          {[!missed && OUTCOMES[status], seconds !== null && duration(seconds), clock(timestamp)]
            .filter(Boolean)
            .join(' · ')}
        </small>
      </div>
    </div>
  )
}
