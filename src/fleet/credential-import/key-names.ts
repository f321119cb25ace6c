// Baileys names a key's file `<type>-<id>.json`, with "/" written as "__" and ":" as "-". That loses information in
// general, but not within one type, because each type's ids have a known shape.

const unchanged = (id: string): string => id

/** A contact's address holds no dash, and may hold a colon before its device. Group ids can hold a real dash. */
const address = (id: string): string => (id.endsWith('@g.us') ? id : id.replaceAll('-', ':'))

/** Longer names stand before the ones that they start with. */
const TYPES: [type: string, restore: (id: string) => string][] = [
  ['app-state-sync-key', (base64) => base64.replaceAll('__', '/')],
  ['app-state-sync-version', unchanged],
  ['device-list', address],
  ['identity-key', address],
  ['lid-mapping', address],
  ['pre-key', unchanged],
  ['sender-key-memory', address],
  ['sender-key', (id) => id.replaceAll('--', '::')],
  ['session', address],
  ['tctoken', address],
]

/** The key that Baileys keeps in a file of this name; undefined for any other file. */
export function keyOfFile(name: string): { type: string; id: string } | undefined {
  const [type, restore] = TYPES.find(([each]) => name.startsWith(`${each}-`)) ?? []
  if (!type || !restore || !name.endsWith('.json')) return undefined
  return { type, id: restore(name.slice(type.length + 1, -'.json'.length)) }
}
