import { readFileSync } from 'node:fs'
import { fileURLToPath } from 'node:url'

/** A file shipped beside `dist/`, found the same way from the sources and from a build. */
export const packageFile = (name: string): string => fileURLToPath(new URL(`../../../${name}`, import.meta.url))

export const packageVersion = (): string =>
  (JSON.parse(readFileSync(packageFile('package.json'), 'utf8')) as { version: string }).version
