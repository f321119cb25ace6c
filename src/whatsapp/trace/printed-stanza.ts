import type { BinaryNode } from '@whiskeysockets/baileys'

/** Baileys prints a child that was left undefined, and does not send it. */
const OPENING = /(?:\t*(?:undefined|null|false)\n)*\t*<(\S+) (.*?)(\/>(?:\n|$)|>\n)/sy
const ATTRIBUTE = /([^\s=']+)='(.*?)'(?= [^\s=']+='|$)/gs

/**
 * Reads back what Baileys' `binaryNodeToString` prints, which is all that it shows of a stanza on its way out. That text
 * is not escaped, so content that looks like markup can spoil the shape. Bytes come back as zeros.
 */
export function readPrinted(text: string): BinaryNode {
  let at = 0

  function element(indent: string): BinaryNode | undefined {
    OPENING.lastIndex = at
    const [, tag, attributes = '', ending = ''] = OPENING.exec(text) ?? []
    if (!tag) return undefined
    at = OPENING.lastIndex
    const attrs = Object.fromEntries([...attributes.matchAll(ATTRIBUTE)].map(([, name, value]) => [name, value]))
    if (ending.startsWith('/')) return { tag, attrs }

    const closing = `\n${indent}</${tag}>`
    const found = text.indexOf(closing, at)
    const end = found < 0 ? text.length : found
    const content = text.startsWith(`${indent}\t\t`, at) ? children(`${indent}\t\t`, end) : data(indent, end)
    at = end + closing.length + 1
    return { tag, attrs, content }
  }

  function children(indent: string, end: number): BinaryNode[] {
    const all: BinaryNode[] = []
    for (let child = element(indent); child; child = at < end ? element(indent) : undefined) all.push(child)
    return all
  }

  function data(indent: string, end: number): string | Buffer {
    const printed = text.slice(at + indent.length + 1, end)
    return printed.length % 2 || /[^\da-f]/.test(printed) ? printed : Buffer.alloc(printed.length / 2)
  }

  return element('') ?? { tag: '', attrs: {} }
}
