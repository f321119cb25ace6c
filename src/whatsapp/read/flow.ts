import type { Choice, MessageDetails } from '../types.js'
import { given, some } from './readers.js'
import { withoutSecrets } from './secrets.js'

/** The JSON that native-flow controls carry. The sender writes it, so any part may be missing or of another type. */
export type Params = Record<string, unknown>

export interface Control {
  name: string
  params: Params
}

/** Controls whose every fact has a field of its own in `Choice`. */
const MODELLED = ['', 'quick_reply', 'single_select', 'menu_options', 'cta_url', 'cta_call', 'cta_copy']

const fields = (value: unknown): Params =>
  typeof value === 'object' && value !== null && !Array.isArray(value) ? (value as Params) : {}

const items = (list: unknown): Params[] => (Array.isArray(list) ? list.filter(Boolean).map(fields) : [])

export const word = (value: unknown): string =>
  typeof value === 'string' || typeof value === 'number' ? String(value) : ''

export const isModelled = ({ name }: Control): boolean => MODELLED.includes(name)

export function readControl(name: string | null | undefined, json: string | null | undefined): Control {
  try {
    return { name: name ?? '', params: fields(withoutSecrets(JSON.parse(json || '{}'))) }
  } catch {
    return { name: name ?? '', params: {} }
  }
}

export const rowsOf = ({ params }: Control): Choice[] =>
  items(params.sections)
    .flatMap((section) => items(section.rows))
    .map((row) => ({ id: word(row.id), text: word(row.title), description: given(word(row.description)) }))

export function buttonOf(control: Control): Choice {
  const { name, params } = control
  return {
    id: word(params.id),
    text: word(params.display_text ?? params.flow_cta),
    url: given(word(params.url ?? params.merchant_url)),
    phoneNumber: given(word(params.phone_number)),
    copyCode: given(word(params.copy_code)),
    ...(!isModelled(control) && { kind: name, params }),
  }
}

/** An amount is a whole number and what to divide it by. */
function amountOf(money: unknown): number | undefined {
  const { value, offset } = fields(money)
  const amount = Number(word(value)) / (Number(word(offset)) || 1)
  return Number.isFinite(amount) ? given(amount) : undefined
}

/** The order and the sum of a business's bill, which comes as a button. */
export function billOf(controls: Control[]): MessageDetails {
  const bill = controls.find(({ name }) => ['review_and_pay', 'review_order', 'payment_info'].includes(name))
  if (!bill) return {}
  const { reference_id, total_amount, order } = bill.params
  const total = amountOf(total_amount)
  const currency = given(word(bill.params.currency))
  const lines = some(items(fields(order).items))
  const status = given(word(fields(order).status))
  return {
    order:
      bill.name === 'payment_info'
        ? undefined
        : { id: given(word(reference_id)), items: lines?.length, total, currency, status },
    payment: bill.name === 'review_order' ? undefined : { status: 'requested', amount: total, currency },
  }
}
