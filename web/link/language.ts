import type { Schemas } from '../shared/api'

export type Language = NonNullable<Schemas['LinkLanguage']>

const NAMES: Record<Language, string> = {
  en: 'English',
  pt: 'Português',
  es: 'Español',
  fr: 'Français',
  de: 'Deutsch',
  id: 'Bahasa Indonesia',
  hi: 'हिन्दी',
  ar: 'العربية',
}

/** Each under its own name, which its readers can find on a page that they cannot read. */
export const LANGUAGES = Object.entries(NAMES) as [Language, string][]

/** The first of these tags, such as `pt-BR`, whose language the page speaks. */
export const firstSpoken = (tags: (string | null | undefined)[]): Language =>
  tags
    .map((tag) => tag?.toLowerCase().split(/[-_]/)[0] ?? '')
    .find((code): code is Language => Object.hasOwn(NAMES, code)) ?? 'en'
