import { invalidField, required } from '../../../platform/base/errors.js'
import { iso } from '../../../platform/base/time.js'
import type { CalendarEvent, Poll } from '../../../whatsapp/types.js'
import { type Kind, readWebUrl, repeated, requiredText } from './kind.js'

export interface PollDraft {
  type: 'poll'
  text: string
  poll: Poll
}

export const poll: Kind<PollDraft> = {
  read(body) {
    const { options, selectable = 1 } = required(body.poll, 'poll', ' for a poll message')
    // A vote names an option by the hash of its text.
    const twice = repeated(options)
    if (twice) throw invalidField('poll.options', `has "${twice}" twice`)
    if (selectable > options.length) throw invalidField('poll.selectable', 'must not exceed the number of options')
    return { type: 'poll', text: requiredText(body), poll: { options, selectable } }
  },
  show: ({ text, poll }) => ({ type: 'poll', text, details: { poll } }),
  make: (draft) => draft,
}

export interface EventDraft {
  type: 'event'
  text: string
  event: CalendarEvent
  guestsAllowed?: boolean
}

export const event: Kind<EventDraft> = {
  read(body) {
    const { startsAt, endsAt, description, joinLink, guestsAllowed } = required(
      body.event,
      'event',
      ' for an event message',
    )
    if (endsAt && Date.parse(endsAt) <= Date.parse(startsAt))
      throw invalidField('event.endsAt', 'must be after startsAt')
    const { latitude, longitude, locationName: name, locationAddress: address } = body
    const place = { latitude, longitude, name, address }
    const event = {
      description,
      startsAt: iso(Date.parse(startsAt)),
      endsAt: endsAt && iso(Date.parse(endsAt)),
      joinLink: joinLink ? readWebUrl(joinLink, 'event.joinLink') : undefined,
      location: Object.values(place).some((value) => value !== undefined) ? place : undefined,
    }
    return { type: 'event', text: requiredText(body), event, guestsAllowed }
  },
  show: ({ text, event }) => ({ type: 'event', text, details: { event } }),
  make: (draft) => draft,
}
