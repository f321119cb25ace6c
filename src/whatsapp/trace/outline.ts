import type { BinaryNode } from '@whiskeysockets/baileys'
import { LRUCache } from 'lru-cache'
import { isChoice, isReference, isServer, isWord } from './vocabulary.js'

const MAX_ALIASES = 4000
const MAX_ELEMENTS = 60
const MAX_CHILDREN = 12
const MAX_ATTRIBUTES = 24
const JID = /^([^@:]{0,64})(:\d{1,2})?@([a-z.]+)$/

/**
 * Writes the shape of stanzas. Nothing is copied from a stanza unless the vocabulary lists it. People and ids get
 * aliases that are only counted up, so that an ack can be matched with its message and nothing can be worked back.
 */
export class Outliner {
  readonly #aliases = new LRUCache<string, number>({
    max: MAX_ALIASES,
    maxSize: 64 * MAX_ALIASES,
    sizeCalculation: (_alias, text) => text.length + 1,
  })
  #lastAlias = 0

  outline(stanza: BinaryNode): string {
    return this.#element(stanza, { left: MAX_ELEMENTS })
  }

  #element({ tag, attrs, content }: BinaryNode, room: { left: number }): string {
    room.left--
    const name = this.#name(tag)
    const attributes = Object.entries(attrs)
      .slice(0, MAX_ATTRIBUTES)
      .map(([key, value]) => ` ${this.#name(key)}="${this.#value(tag, key, String(value))}"`)
      .join('')
    if (!content?.length) return `<${name}${attributes}/>`
    const inside = Array.isArray(content) ? this.#children(content, room) : `[${Buffer.byteLength(content)} bytes]`
    return `<${name}${attributes}>${inside}</${name}>`
  }

  #children(children: BinaryNode[], room: { left: number }): string {
    const shown = children.slice(0, MAX_CHILDREN).flatMap((child) => (room.left > 0 ? this.#element(child, room) : []))
    const more = children.length - shown.length
    return shown.join('') + (more ? `[${more} more]` : '')
  }

  #name(text: string): string {
    return isWord(text) ? text : this.#alias('word', text)
  }

  #value(tag: string, name: string, value: string): string {
    if (isChoice(tag, name, value) || value === 'status@broadcast') return value
    if ((name === 'to' || name === 'from') && isServer(value)) return value
    const [, user, device = '', server = ''] = JID.exec(value) ?? []
    if (isServer(server)) return `${user ? this.#alias('user', user) : ''}${device}@${server}`
    return isReference(name) ? this.#alias('id', value) : '*'
  }

  #alias(kind: string, text: string): string {
    const alias = this.#aliases.get(text) ?? ++this.#lastAlias
    this.#aliases.set(text, alias)
    return kind + alias
  }
}
