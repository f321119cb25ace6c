import { useLayoutEffect, useState } from 'preact/hooks'
import { firstSpoken, type Language } from './language'

/** The visitor's choice, or else the tenant's, or else the browser's. */
export function useLanguage(tenants: Language | null | undefined): [Language, (chosen: Language) => void] {
  const [chosen, setChosen] = useState(() => new URLSearchParams(location.search).get('lang'))
  const language = firstSpoken([chosen, tenants, ...navigator.languages])
  useLayoutEffect(() => {
    document.documentElement.lang = language
    document.documentElement.dir = language === 'ar' ? 'rtl' : 'ltr'
  }, [language])

  /** Kept in the address, because a phone may reload the page while its owner is in WhatsApp. */
  function choose(next: Language): void {
    history.replaceState(null, '', `?lang=${next}${location.hash}`)
    setChosen(next)
  }
  return [language, choose]
}
