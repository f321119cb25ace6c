import type { Schemas } from '../../shared/api'
import { recent } from '../../shared/format'
import { Notice } from '../../shared/notice'
import type { Instance } from '../state/live'
import { href } from '../state/route'

const TITLES: Record<Schemas['HeldQueue']['scope'], string> = {
  all: 'Nothing is being sent',
  answers: 'Customers are waiting',
  others: 'Queued messages are held',
}

/** A banner for each reason that a number's messages wait. `named` is for a page that shows several numbers. */
export const HoldBanners = ({ instance: { id, name, holds }, named }: { instance: Instance; named?: boolean }) => (
  <>
    {holds.map(({ scope, message, since }) => (
      <Notice
        key={scope}
        tone={scope === 'others' ? 'warn' : 'bad'}
        title={`${named ? `${name}: ` : ''}${TITLES[scope]} (since ${recent(since)})`}
        action={
          <a class="button small" href={href('numbers', id, 'queue')}>
            See the queue
          </a>
        }
      >
        {message}
      </Notice>
    ))}
  </>
)
