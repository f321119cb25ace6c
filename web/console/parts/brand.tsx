import { useBrand } from '../state/brand'

export function BrandLogo() {
  const { logo } = useBrand()
  return logo ? <img class="brand-logo" src={logo} alt="" /> : null
}

export const BrandName = () => <span class="brand-name">{useBrand().name}</span>
