import { useState } from 'preact/hooks'
import { brandStyle, NEUTRAL } from '../../link/brand'
import { LANGUAGES, type Language } from '../../link/language'
import { type Schemas, take } from '../../shared/api'
import { dataUrlOf } from '../../shared/data-url'
import { Field, Select } from '../../shared/fields'
import { type Entered, Form } from '../../shared/form'
import { Pairing } from '../../shared/pairing'
import { Problem } from '../../shared/problem'
import { useLoad } from '../../shared/use-load'
import { Destructive } from '../parts/action'
import { Await, PageHeader, Panel } from '../parts/layout'
import { TenantSelect } from '../parts/tenant-select'
import { wearBrand } from '../state/brand'
import { useSession } from '../state/session'

type Branding = Schemas['Branding']

const LOGO_BYTES = 100 * 1024

const Preview = ({ name, logo, color }: Branding) => (
  <div class="card link-page preview" style={brandStyle(color)} inert>
    <div class="link-brand">
      {logo && <img src={logo} alt="" />}
      {name}
    </div>
    <div class="link-card stack">
      <h2>Connect your WhatsApp</h2>
      <Pairing pairingCode="ABCD-EFGH" qrCode={null} />
    </div>
  </div>
)

export function BrandingPage() {
  const { api, tenant, readOnly } = useSession()
  const [tenantId, setTenantId] = useState(tenant.id)
  const params = { query: { tenantId } }
  const loaded = useLoad(async () => (await take(api.GET('/api/branding', { params }))).branding, [tenantId])
  const update = (body: Partial<Branding>) =>
    take(api.PUT('/api/branding', { params, body }))
      .then(loaded.reload)
      .then(() => wearBrand(api))

  async function save(entered: Entered): Promise<void> {
    const file = entered.file('logo')
    if (file && file.size > LOGO_BYTES)
      throw new Problem('The logo is over 100 KB', 'Scale it down. About 100 pixels in height is enough.')
    await update({
      name: entered.text('name'),
      color: entered.text('color'),
      language: entered.text<Language | ''>('language') || null,
      returnUrl: entered.text('returnUrl'),
      logo: file && (await dataUrlOf(file)),
    })
  }

  return (
    <>
      <PageHeader
        title="Branding"
        about="Your name, logo and colour in this console and on the page where customers link their number."
      />
      <div class="columns">
        <Panel
          title="Brand"
          about="For a link page's address, open a number that is not linked and choose Share a link."
        >
          <TenantSelect onChange={setTenantId} />
          <Await loaded={loaded}>
            {({ name, color, language, returnUrl }) => (
              <Form submit="Save" done="Saved" readOnly={readOnly} onSubmit={save}>
                <Field label="Name" name="name" initial={name} help="Empty shows the tenant's name." />
                <Field
                  label="Logo"
                  name="logo"
                  type="file"
                  accept="image/png,image/jpeg,image/webp"
                  help="PNG, JPEG or WebP, up to 100 KB."
                />
                <Field label="Colour" name="color" type="color" initial={color ?? NEUTRAL} />
                <Select
                  label="Language of the link page"
                  name="language"
                  initial={language ?? ''}
                  options={[['', "The visitor's browser decides"], ...LANGUAGES]}
                  help="Visitors can choose another. The translations are model-written."
                />
                <Field
                  label="Return address"
                  name="returnUrl"
                  type="url"
                  initial={returnUrl}
                  placeholder="https://example.com/account"
                  help="The link page offers a way back to this address."
                />
              </Form>
            )}
          </Await>
          {loaded.data?.logo && (
            <div>
              <Destructive
                label="Remove the logo"
                look="small"
                question="Remove the logo?"
                effect="The console and link pages show the name alone."
                run={() => update({ logo: null })}
              />
            </div>
          )}
        </Panel>
        {loaded.data && <Preview {...loaded.data} />}
      </div>
    </>
  )
}
