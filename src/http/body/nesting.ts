import { invalidField } from '../../platform/base/errors.js'
import type { Field } from './form.js'
import { tooDeep } from './json.js'
import { MAX_DEPTH } from './limits.js'

/** What the fields say about one name: the texts given for it, those added with `[]`, or the names inside it. */
class Branch {
  readonly texts: string[] = []
  readonly inner = new Map<string, Branch>()
  isList = false

  below(key: string): Branch {
    const branch = this.inner.get(key) ?? new Branch()
    this.inner.set(key, branch)
    return branch
  }
}

const STEP = /\[([^[\]]*)\]|\.([^.[\]]+)/g

export const rootOf = (name: string): string => name.split(/[[.]/, 1)[0] as string

function pathOf(name: string): string[] {
  const root = rootOf(name)
  const rest = name.slice(root.length)
  const shown = name.slice(0, 64)
  const path = [root]
  let read = 0
  for (const [step, bracketed, dotted] of rest.matchAll(STEP)) {
    if (path.push(bracketed ?? (dotted as string)) > MAX_DEPTH) throw tooDeep(root)
    read += step.length
  }
  if (read !== rest.length) throw invalidField(shown, 'is not a field name such as buttons[0][id]')
  // PHP and Rails disagree on where one item ends and the next begins.
  if (path.slice(1, -1).includes('')) throw invalidField(shown, 'must number its item, as in buttons[0][id]')
  return path
}

function contentOf({ texts, inner, isList }: Branch, name: string): unknown {
  if (!inner.size) return isList || texts.length > 1 ? texts : texts[0]
  // An empty text beside the parts is a form's placeholder for "none".
  if (texts.some(Boolean)) throw invalidField(name, 'is given both whole and in parts')
  const entries = [...inner].map(([key, branch]) => [key, contentOf(branch, `${name}[${key.slice(0, 64)}]`)] as const)
  if (!entries.every(([key]) => /^\d{1,15}$/.test(key))) return Object.fromEntries(entries)
  // The numbers only give the order: PHP leaves gaps in a list that it has filtered.
  return entries.sort(([a], [b]) => Number(a) - Number(b)).map(([, value]) => value)
}

/** Builds the lists and objects that names such as `buttons[0][id]`, `buttons[0].id` and `mentions[]` spell out. */
export function nest(fields: Field[]): Record<string, unknown> {
  const top = new Branch()
  for (const [name, value] of fields) {
    const path = pathOf(name)
    const adds = path.length > 1 && path.at(-1) === ''
    const branch = (adds ? path.slice(0, -1) : path).reduce((outer, key) => outer.below(key), top)
    branch.isList ||= adds
    branch.texts.push(value)
  }
  return Object.fromEntries([...top.inner].map(([name, branch]) => [name, contentOf(branch, name.slice(0, 64))]))
}
