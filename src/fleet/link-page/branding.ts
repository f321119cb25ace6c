import type { components } from '../../generated/api.js'
import { invalidField } from '../../platform/base/errors.js'
import type { NamedValues } from '../../platform/db/named-values.js'
import type { Tx } from '../../platform/db/store.js'
import { parseUrl } from '../../platform/net/address-policy.js'

export interface Branding {
  name: string | null
  /** A data URL, because the page asks no other host for anything. */
  logo: string | null
  color: string | null
  language: components['schemas']['LinkLanguage']
  returnUrl: string | null
}

const UNBRANDED: Branding = { name: null, logo: null, color: null, language: null, returnUrl: null }

const nameFor = (tenantId: string): string => `branding/${tenantId}`

/** SVG is left out, since it can hold scripts and references. */
async function checkLogo(logo: string): Promise<void> {
  const [, declared, data] = /^data:(image\/(?:png|jpeg|webp));base64,([A-Za-z0-9+/]+={0,2})$/.exec(logo) ?? []
  if (!data) throw invalidField('logo', 'must be a base64 data URL of a PNG, JPEG or WebP image')
  const { fileTypeFromBuffer } = await import('file-type')
  const found = await fileTypeFromBuffer(Buffer.from(data, 'base64')).catch(() => undefined)
  if (found?.mime !== declared) throw invalidField('logo', `does not hold the ${declared} that it declares`)
}

/** Only the visitor's browser goes there, so the address guard does not apply. */
function checkReturnUrl(text: string): void {
  const { username, password } = parseUrl(text, 'returnUrl')
  if (username || password) throw invalidField('returnUrl', 'must not hold a user name or password')
}

export const readBranding = async (values: NamedValues, tenantId: string): Promise<Branding> => ({
  ...UNBRANDED,
  ...(await values.get<Partial<Branding>>(nameFor(tenantId))),
})

/** A field that is left out stays, and one that is null or empty is cleared. */
export async function updateBranding(
  values: NamedValues,
  tenantId: string,
  patch: Partial<Branding>,
): Promise<Branding> {
  if (patch.logo) await checkLogo(patch.logo)
  if (patch.returnUrl?.trim()) checkReturnUrl(patch.returnUrl)
  const old = await readBranding(values, tenantId)
  const next = (field: keyof Branding): string | null =>
    patch[field] === undefined ? old[field] : patch[field]?.trim() || null
  return values.set(nameFor(tenantId), {
    name: next('name'),
    logo: next('logo'),
    color: next('color'),
    language: patch.language === undefined ? old.language : patch.language,
    returnUrl: next('returnUrl'),
  })
}

export const forgetBranding = ({ db }: Tx, tenantId: string): Promise<unknown> =>
  db.deleteFrom('settings').where('name', '=', nameFor(tenantId)).execute()
