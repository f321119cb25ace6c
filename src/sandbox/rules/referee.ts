import type { BinaryNode } from '@whiskeysockets/baileys'

/** Something that a client sent and WhatsApp is known, or assumed, not to accept. */
export interface Violation {
  /** Its name in docs/sandbox.md. */
  rule: string
  /** The number of the account whose client broke the rule. */
  account: string
  /** What was wrong, as a sentence. */
  detail: string
  /** The stanza's tags and attributes, without its content. */
  stanza: string
  at: number
}

/** A client that breaks a rule with every message must not fill the memory in a long run. */
const MAX_LISTED = 1000

/** Keeps the list of broken rules. The checks themselves are in rules/. */
export class Referee {
  readonly violations: Violation[] = []

  constructor(
    private readonly strict: boolean,
    private readonly onViolation: (violation: Violation) => void,
  ) {}

  /** Does nothing unless the sandbox is strict. */
  report(account: { number: string }, rule: string, detail: string, stanza?: BinaryNode): void {
    if (!this.strict) return
    const violation = { rule, account: account.number, detail, stanza: stanza ? outline(stanza) : '', at: Date.now() }
    if (this.violations.length < MAX_LISTED) this.violations.push(violation)
    this.onViolation(violation)
  }
}

/** So many children of one stanza are shown; a group's message can have a thousand. */
const MAX_CHILDREN = 8

function outline({ tag, attrs, content }: BinaryNode): string {
  const opening = [tag, ...Object.entries(attrs).map(([name, value]) => `${name}="${value}"`)].join(' ')
  if (!Array.isArray(content) || content.length === 0) return `<${opening}/>`
  const rest = content.length > MAX_CHILDREN ? '…' : ''
  return `<${opening}>${content.slice(0, MAX_CHILDREN).map(outline).join('')}${rest}</${tag}>`
}
