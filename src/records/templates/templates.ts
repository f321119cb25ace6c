import { randomInt } from 'node:crypto'
import { badRequest, Refusal } from '../../platform/base/errors.js'
import type { Store } from '../../platform/db/store.js'

const MAX_TEMPLATES = 250

export interface TemplateButton {
  type: string
  text?: string
  url?: string
  phone_number?: string
}

/** As Meta's Cloud API describes one. */
export interface TemplateComponent {
  type: string
  format?: string
  text?: string
  buttons?: TemplateButton[]
}

export interface Template {
  id: string
  name: string
  language: string
  category: string
  components: TemplateComponent[]
}

const missing = (name: string, language?: string): Refusal =>
  new Refusal(404, 'template_not_found', `There is no template "${name}"${language ? ` in ${language}` : ''}`)

/** One instance's message templates. Nobody reviews them, and WhatsApp never sees one unfilled. */
export class Templates {
  constructor(
    private readonly instanceId: string,
    private readonly store: Store,
  ) {}

  async list(only: { name?: string; language?: string }): Promise<Template[]> {
    let query = this.store.db.selectFrom('templates').selectAll().where('instance_id', '=', this.instanceId)
    if (only.name) query = query.where('name', '=', only.name)
    if (only.language) query = query.where('language', '=', only.language)
    const rows = await query.orderBy('name').orderBy('language').execute()
    return rows.map(({ instance_id: _instance, components, ...row }) => ({
      ...row,
      components: JSON.parse(components),
    }))
  }

  async require(name: string, language: string): Promise<Template> {
    const [template] = await this.list({ name, language })
    if (template) return template
    throw missing(name, language)
  }

  /** Gives its id, which is all digits as Meta's are. */
  create({ name, language, category, components }: Omit<Template, 'id'>): Promise<string> {
    const { instanceId: instance_id } = this
    return this.store.write(async ({ db }) => {
      const all = await db
        .selectFrom('templates')
        .select(['name', 'language'])
        .where('instance_id', '=', instance_id)
        .execute()
      if (all.some((each) => each.name === name && each.language === language)) {
        throw badRequest('template_exists', `There is a template "${name}" in ${language} already`, 'Delete it first.')
      }
      if (all.length >= MAX_TEMPLATES)
        throw badRequest('too_many_templates', `A number can have ${MAX_TEMPLATES} templates`)
      const id = String(randomInt(1e14, 2e14))
      await db
        .insertInto('templates')
        .values({ instance_id, id, name, language, category, components: JSON.stringify(components) })
        .execute()
      return id
    })
  }

  /** In every language, or only the one with this id. */
  remove(name: string, id?: string): Promise<void> {
    return this.store.write(async ({ db }) => {
      const named = db.deleteFrom('templates').where('instance_id', '=', this.instanceId).where('name', '=', name)
      const { numDeletedRows } = await (id ? named.where('id', '=', id) : named).executeTakeFirstOrThrow()
      if (!numDeletedRows) throw missing(name)
    })
  }
}
