import { templateButtonId } from '../../delivery/cloud-api/ids.js'
import type { ButtonBody } from '../../messaging/outbound/send-body.js'
import { badRequest, invalidField, type Refusal, required } from '../../platform/base/errors.js'
import type { Template, TemplateButton, TemplateComponent } from '../../records/templates/templates.js'
import type { Schemas } from '../binding.js'
import { notServed } from './errors.js'
import { behind, filePart, locationPart, type Part } from './parts.js'

type Filling = Schemas['CloudFilling']

type Parameter = NonNullable<Filling['parameters']>[number]

const PLACEHOLDER = /\{\{\s*(\w+)\s*\}\}/g
const MAX_ACTION_BUTTONS = 3

const mismatch = (problem: string): Refusal => badRequest('template_parameters', problem)

function checkedButton(given: TemplateButton, field: string): TemplateButton {
  const button = { ...given, type: given.type.toUpperCase() }
  if (button.type === 'COPY_CODE') return button
  if (!['QUICK_REPLY', 'URL', 'PHONE_NUMBER'].includes(button.type))
    throw notServed(`template buttons of the type ${button.type}`)
  required(button.text, `${field}.text`)
  if (button.type === 'URL') required(button.url, `${field}.url`)
  if (button.type === 'PHONE_NUMBER') required(button.phone_number, `${field}.phone_number`)
  return button
}

/** Meta takes the types in either case, and lists them in capitals. */
export function checkedComponents(given: TemplateComponent[]): TemplateComponent[] {
  const components = given.map((each, at) => {
    const type = each.type.toUpperCase()
    const format = type === 'HEADER' ? (each.format?.toUpperCase() ?? 'TEXT') : undefined
    if (!['HEADER', 'BODY', 'FOOTER', 'BUTTONS'].includes(type))
      throw notServed(`template components of the type ${type}`)
    if (format && !['TEXT', 'IMAGE', 'VIDEO', 'DOCUMENT', 'LOCATION'].includes(format))
      throw notServed(`${format} headers`)
    if (type === 'BODY' || format === 'TEXT') required(each.text, `components[${at}].text`)
    const buttons = each.buttons?.map((button, n) => checkedButton(button, `components[${at}].buttons[${n}]`))
    return { ...each, type, format, buttons }
  })
  const types = components.map(({ type }) => type)
  if (!types.includes('BODY') || new Set(types).size < types.length) {
    throw invalidField('components', 'must have a BODY, and no type twice')
  }
  return components
}

function filled(text: string, parameters: Parameter[], where: string, encode = (value: string) => value): string {
  const names = new Set([...text.matchAll(PLACEHOLDER)].map(([, name]) => name))
  if (names.size !== parameters.length)
    throw mismatch(`The ${where} takes ${names.size} parameters, and got ${parameters.length}`)
  return text.replace(PLACEHOLDER, (_placeholder, name: string) => {
    const given = /^\d+$/.test(name)
      ? parameters[Number(name) - 1]
      : parameters.find((each) => each.parameter_name === name)
    const value = given?.text ?? given?.currency?.fallback_value ?? given?.date_time?.fallback_value
    if (value === undefined) throw mismatch(`The ${where} got no text for {{${name}}}`)
    return encode(String(value))
  })
}

function buttonOf(
  { type, text = 'Copy code', url = '', phone_number }: TemplateButton,
  at: number,
  parameters: Parameter[],
): ButtonBody {
  const [first] = parameters
  if (type === 'QUICK_REPLY') return { text, id: templateButtonId(at, first?.payload ?? text) }
  if (type === 'URL')
    return { text, url: filled(url, parameters, `button ${at}`, (value) => value.replace(/\s/g, encodeURIComponent)) }
  if (type === 'PHONE_NUMBER') return { text, phoneNumber: phone_number }
  if (!first?.coupon_code) throw mismatch(`The button ${at} got no coupon_code`)
  return { text, copyCode: first.coupon_code }
}

function headerPart(format: string, [given]: Parameter[]): Part {
  const kind = format.toLowerCase() as 'image' | 'video' | 'document' | 'location'
  if (!given?.[kind]) throw mismatch(`The header takes a parameter of the type ${kind}`)
  return kind === 'location' ? locationPart(given.location, kind) : filePart(kind, given[kind], kind)
}

/** A template as the ordinary messages that look most like it. */
export function filledIn({ components }: Template, fillings: Filling[]): Part[] {
  const [header, body, footer, row] = ['HEADER', 'BODY', 'FOOTER', 'BUTTONS'].map((type) =>
    components.find((each) => each.type === type),
  )
  const parameters = (type: string, at?: number): Parameter[] =>
    fillings.find((each) => each.type.toLowerCase() === type && (at === undefined || each.index === at))?.parameters ??
    []
  const title = header?.format === 'TEXT' ? filled(header.text ?? '', parameters('header'), 'header') : undefined
  const ahead = header?.format && header.format !== 'TEXT' ? headerPart(header.format, parameters('header')) : undefined
  const all = row?.buttons?.map((button, at) => buttonOf(button, at, parameters('button', at))) ?? []
  // Our buttons are either replies or up to three others. The rest become lines of the text.
  const replies = all.filter(({ id }) => id)
  const buttons = replies.length ? replies : all.slice(0, MAX_ACTION_BUTTONS)
  const lines = all
    .filter((each) => !buttons.includes(each))
    .map((each) => `${each.text}: ${each.url ?? each.phoneNumber ?? each.copyCode}`)
  const paragraphs = (...texts: (string | undefined)[]): string => texts.filter(Boolean).join('\n\n')
  const message = paragraphs(filled(body?.text ?? '', parameters('body'), 'body'), lines.join('\n'))
  if (buttons.length) return behind(ahead, { messageType: 'buttons', message, title, footer: footer?.text, buttons })
  const text = paragraphs(title && `*${title}*`, message, footer?.text)
  if (ahead && ahead.messageType !== 'location') return [{ ...ahead, message: text }]
  return behind(ahead, { messageType: 'text', message: text, linkPreview: false })
}
