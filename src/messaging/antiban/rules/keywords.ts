export interface OptOutSettings {
  /** Whether keywords are acted on. Contacts already on the list stay blocked either way. */
  enabled: boolean
  stopKeywords: string[]
  startKeywords: string[]
}

const LONGEST_COMMAND = 200

/** The form in which keywords are compared, so that " *Opt-out!* " is "opt out". */
export const asKeyword = (text: string): string =>
  text
    .normalize('NFKC')
    .replace(/\p{Cf}/gu, '')
    .replace(/[\p{P}\s~`]+/gu, ' ')
    .trim()
    .toLowerCase()

/** Only a message that is nothing but a keyword counts: "please don't stop my prescription" does not. */
export function keywordIn(settings: OptOutSettings, text: string): 'stop' | 'start' | undefined {
  if (!settings.enabled || text.length > LONGEST_COMMAND) return undefined
  const said = asKeyword(text)
  const matches = (word: string): boolean => asKeyword(word) === said
  if (settings.stopKeywords.some(matches)) return 'stop'
  return settings.startKeywords.some(matches) ? 'start' : undefined
}
