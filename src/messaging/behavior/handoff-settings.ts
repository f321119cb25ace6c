import { invalidField } from '../../platform/base/errors.js'

export interface HandoffSettings {
  resumeKeywords: string[]
  resumeMessage: string
  /** The bot takes a chat back once staff have been silent for this long. 0 means never. */
  idleResumeMinutes: number
  /** Whether messages of a chat in handoff still go to the instance webhook, whose reply is then ignored. */
  forwardInHandoff: boolean
}

export const defaultHandoff = (): HandoffSettings => ({
  resumeKeywords: ['#ai', '#assistant', '#bot', '#resume'],
  resumeMessage: '',
  idleResumeMinutes: 0,
  forwardInHandoff: false,
})

export function applyHandoff(current: HandoffSettings, patch: Partial<HandoffSettings>): HandoffSettings {
  const keywords = patch.resumeKeywords ?? current.resumeKeywords
  if (!Array.isArray(keywords) || keywords.some((keyword) => typeof keyword !== 'string' || !keyword.trim())) {
    throw invalidField('resumeKeywords', 'must be a list of words, none of them blank')
  }
  const resumeMessage = patch.resumeMessage ?? current.resumeMessage
  if (typeof resumeMessage !== 'string') throw invalidField('resumeMessage', 'must be a string')
  return {
    resumeKeywords: keywords.map((keyword) => keyword.trim()),
    resumeMessage,
    idleResumeMinutes: patch.idleResumeMinutes ?? current.idleResumeMinutes,
    forwardInHandoff: patch.forwardInHandoff ?? current.forwardInHandoff,
  }
}

/** Whether the text begins with a keyword as a whole word: "#ai thanks" does, "#aid" does not. */
export function startsWithKeyword(text: string, keywords: string[]): boolean {
  const plain = (value: string): string =>
    value
      .normalize('NFKC')
      .replace(/\p{Cf}/gu, '')
      .trim()
      .toLowerCase()
  const start = plain(text)
  return keywords.map(plain).some((word) => start.startsWith(word) && !/^[\p{L}\p{N}_]/u.test(start.slice(word.length)))
}
