import { useEffect, useState } from 'preact/hooks'
import { brandStyle } from '../../link/brand'
import { type Api, type Schemas, take } from '../../shared/api'
import mark from '../../shared/mark.svg'

interface Brand extends Pick<Schemas['Branding'], 'logo' | 'color'> {
  name: string
}

const PRODUCT: Brand = { name: 'wagate', logo: mark, color: null }
const STORED = 'wagate.brand'

/** No key says whose console this is before signing in, so the last brand in this browser stays on. */
function remembered(): Brand {
  try {
    return { ...PRODUCT, ...JSON.parse(localStorage.getItem(STORED) ?? '{}') }
  } catch {
    return PRODUCT
  }
}

let current = remembered()
const listeners = new Set<(brand: Brand) => void>()

function paint({ name, logo, color }: Brand): void {
  const root = document.documentElement
  const { '--accent': accent = '', '--on-accent': ink = '' } = brandStyle(color)
  root.classList.toggle('branded', color !== null)
  root.style.setProperty('--brand', accent)
  root.style.setProperty('--on-brand', ink)
  document.querySelector('link[rel=icon]')?.setAttribute('href', logo ?? 'data:,')
  if (document.title === PRODUCT.name) document.title = name
}

paint(current)

/** Puts on the brand of the key's tenant. The operator's is that of the default tenant. */
export async function wearBrand(api: Api): Promise<void> {
  const { name, logo, color } = (await take(api.GET('/api/me/branding'))).branding
  const own = name === null ? { ...(logo && { logo }), color } : { name, logo, color }
  current = { ...PRODUCT, ...own }
  paint(current)
  for (const listener of listeners) listener(current)
  localStorage.setItem(STORED, JSON.stringify(own))
}

export function useBrand(): Brand {
  const [brand, setBrand] = useState(current)
  useEffect(() => {
    setBrand(current)
    listeners.add(setBrand)
    return () => void listeners.delete(setBrand)
  }, [])
  return brand
}
