import { invalidField } from '../../platform/base/errors.js'
import { type Order, readBeside, readDraft, readPeople, readSchedule, UNTYPED } from './draft.js'
import type { StoryBody } from './send-body.js'

const STORIES = 'status@broadcast'

export function readStory(body: StoryBody): Order {
  const { backgroundColor, font } = body
  const draft = readDraft(body)
  if (draft.type === 'text') draft.story = { backgroundColor: backgroundColor?.toLowerCase(), font }
  else if (backgroundColor || font !== undefined) {
    throw invalidField(backgroundColor ? 'backgroundColor' : 'font', 'applies to a text story only')
  }
  const audience = readPeople(body.audience, 'audience')
  const beside = readBeside(body)
  if (beside?.type === 'text') beside.story = {}
  return {
    to: STORIES,
    beside,
    request: { draft, audience, ...UNTYPED, priority: body.priority },
    schedule: readSchedule(body),
  }
}
