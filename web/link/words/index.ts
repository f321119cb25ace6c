import type { Language } from '../language'
import { ar } from './ar'
import { de } from './de'
import { en, type Words } from './en'
import { es } from './es'
import { fr } from './fr'
import { hi } from './hi'
import { id } from './id'
import { pt } from './pt'

export type { Words }

/** All but the English are model-written, and no native speaker has checked them. */
export const WORDS: Record<Language, Words> = { en, pt, es, fr, de, id, hi, ar }
