/** Which half of each pair is zero shows UTF-16 without a mark, since digits and spaces are ASCII in any language. */
export function unicodeFormOf(head: Uint8Array): 'utf-8' | 'utf-16le' | 'utf-16be' {
  if (head[0] === 0xff && head[1] === 0xfe) return 'utf-16le'
  if (head[0] === 0xfe && head[1] === 0xff) return 'utf-16be'
  const zeros = (half: number): number => head.subarray(0, 512).filter((byte, at) => !byte && at % 2 === half).length
  if (Math.max(zeros(0), zeros(1)) < Math.min(4, head.length / 2 || 1)) return 'utf-8'
  return zeros(1) > zeros(0) ? 'utf-16le' : 'utf-16be'
}

/** Decodes a text file as editors save it: UTF-8 or UTF-16, with or without a byte-order mark, any line ending. */
export function decodeText(bytes: Uint8Array): string {
  const encoding = unicodeFormOf(bytes)
  const text = new TextDecoder(encoding).decode(bytes).replace(/\r\n?/g, '\n')
  try {
    new TextDecoder(encoding, { fatal: true }).decode(bytes)
  } catch {
    const line = text.slice(0, text.indexOf('\uFFFD')).split('\n').length
    throw new Error(`line ${line} is not ${encoding.toUpperCase()} text: save the file as UTF-8`)
  }
  return text
}
