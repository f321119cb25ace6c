import { randomBytes } from 'node:crypto'
import { type BinaryNode, getBinaryNodeChild, getBinaryNodeChildBuffer, S_WHATSAPP_NET } from '@whiskeysockets/baileys'

export type Attributes = Record<string, string | number | undefined>

/** A request that the server turns down, with the code and text of the `error` node that says so. */
export class StanzaError extends Error {
  readonly code: number

  constructor(code: number, text: string) {
    super(text)
    this.code = code
  }
}

/** Builds a node, leaving out the attributes that have no value. */
export function node(tag: string, attributes: Attributes = {}, content?: BinaryNode['content']): BinaryNode {
  const attrs: BinaryNode['attrs'] = {}
  for (const [name, value] of Object.entries(attributes)) {
    if (value !== undefined) attrs[name] = String(value)
  }
  return { tag, attrs, content }
}

export function notification(type: string, content: BinaryNode[], attributes: Attributes = {}): BinaryNode {
  return node('notification', { from: S_WHATSAPP_NET, type, id: stanzaId(), t: seconds(), ...attributes }, content)
}

export function iqResult(iq: BinaryNode, content: BinaryNode[] = []): BinaryNode {
  const attributes = { from: iq.attrs.to, type: 'result', id: iq.attrs.id }
  return node('iq', attributes, content.length > 0 ? content : undefined)
}

export function iqError(iq: BinaryNode, { code, message }: StanzaError): BinaryNode {
  return node('iq', { from: iq.attrs.to, type: 'error', id: iq.attrs.id }, [node('error', { code, text: message })])
}

/** The stream errors that have a child in place of a code. */
export const STREAM_FAULTS = ['ack', 'xml-not-well-formed', 'device_removed'] as const

export type StreamFault = (typeof STREAM_FAULTS)[number]

export function streamError(code: number | StreamFault): BinaryNode {
  if (code === 'device_removed') return node('stream:error', {}, [node('conflict', { type: code })])
  if (typeof code === 'string') return node('stream:error', {}, [node(code)])
  if (code === 440) return node('stream:error', {}, [node('conflict', { type: 'replaced' })])
  return node('stream:error', { code }, code === 401 ? [node('conflict', { type: 'device_removed' })] : undefined)
}

export function requiredChild(parent: BinaryNode, tag: string): BinaryNode {
  const child = getBinaryNodeChild(parent, tag)
  if (!child) throw new StanzaError(400, 'bad-request')
  return child
}

export function requiredBytes(parent: BinaryNode, tag: string): Buffer {
  const bytes = getBinaryNodeChildBuffer(parent, tag)
  if (!bytes) throw new StanzaError(400, 'bad-request')
  return Buffer.from(bytes)
}

export function stanzaId(): string {
  return randomBytes(10).toString('hex').toUpperCase()
}

export function seconds(milliseconds: number = Date.now()): number {
  return Math.floor(milliseconds / 1000)
}
