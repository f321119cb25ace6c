import { invalidField } from '../../platform/base/errors.js'

export interface HandoffSettings {
  resumeKeywords: string[]
  resumeMessage: string
  /** The bot takes a chat back once staff have been silent for this long. 0 means never. */
  idleResumeMinutes: number
  /** Whether messages of a chat in handoff still go to the instance webhook, whose reply is then ignored. */
  forwardInHandoff: boolean
  /** What the phone sends by itself, such as WhatsApp Business's greeting. These start no handoff. */
  automaticTexts: string[]
  /** How long the bot is paused in a chat where a machine keeps answering it. 0 means that loops are not looked for. */
  loopPauseMinutes: number
}

export const defaultHandoff = (): HandoffSettings => ({
  resumeKeywords: ['#ai', '#assistant', '#bot', '#resume'],
  resumeMessage: '',
  idleResumeMinutes: 0,
  forwardInHandoff: false,
  automaticTexts: [],
  loopPauseMinutes: 30,
})

const MAX_LOOP_PAUSE_MINUTES = 7 * 24 * 60

/** A text without the differences that typing it again, or a copy and paste, brings. */
const plain = (text: string): string =>
  text
    .normalize('NFKC')
    .replace(/\p{Cf}|\p{Variation_Selector}/gu, '')
    .replace(/[‘’]/g, "'")
    .replace(/\s+/g, ' ')
    .trim()
    .toLowerCase()

export function applyHandoff(current: HandoffSettings, patch: Partial<HandoffSettings>): HandoffSettings {
  const keywords = patch.resumeKeywords ?? current.resumeKeywords
  if (!Array.isArray(keywords) || keywords.some((keyword) => typeof keyword !== 'string' || !keyword.trim())) {
    throw invalidField('resumeKeywords', 'must be a list of words, none of them blank')
  }
  const resumeMessage = patch.resumeMessage ?? current.resumeMessage
  if (typeof resumeMessage !== 'string') throw invalidField('resumeMessage', 'must be a string')
  const automaticTexts = patch.automaticTexts ?? current.automaticTexts
  if (!Array.isArray(automaticTexts) || automaticTexts.some((text) => typeof text !== 'string' || !plain(text))) {
    throw invalidField('automaticTexts', 'must be a list of texts, none of them blank')
  }
  const loopPauseMinutes = patch.loopPauseMinutes ?? current.loopPauseMinutes
  if (!Number.isInteger(loopPauseMinutes) || loopPauseMinutes < 0 || loopPauseMinutes > MAX_LOOP_PAUSE_MINUTES) {
    throw invalidField('loopPauseMinutes', `must be a whole number from 0 to ${MAX_LOOP_PAUSE_MINUTES}`)
  }
  return {
    resumeKeywords: keywords.map((keyword) => keyword.trim()),
    resumeMessage,
    idleResumeMinutes: patch.idleResumeMinutes ?? current.idleResumeMinutes,
    forwardInHandoff: patch.forwardInHandoff ?? current.forwardInHandoff,
    automaticTexts,
    loopPauseMinutes,
  }
}

/** Whether the text begins with a keyword as a whole word: "#ai thanks" does, "#aid" does not. */
export function startsWithKeyword(text: string, keywords: string[]): boolean {
  const start = plain(text)
  return keywords.map(plain).some((word) => start.startsWith(word) && !/^[\p{L}\p{N}_]/u.test(start.slice(word.length)))
}

export const isAutomatic = (text: string, { automaticTexts }: HandoffSettings): boolean =>
  automaticTexts.map(plain).includes(plain(text))
