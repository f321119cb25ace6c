import { existsSync, readdirSync, readFileSync } from 'node:fs'
import { basename, dirname, join } from 'node:path'
import { fileURLToPath } from 'node:url'
import t from 'tap'
import { parseConfig } from '../../src/platform/config.js'
import { checkSchema, spec } from '../support/spec-check.js'

const root = fileURLToPath(new URL('../..', import.meta.url))
const read = (file) => readFileSync(join(root, file), 'utf8')
const all = (text, pattern) => [...text.matchAll(pattern)].map((match) => match[1])
const prose = (file) => read(file).replace(/^ *```.*?^ *```/gms, '')

await t.test('configuration.md and .env.example list exactly what config.ts reads', async (t) => {
  const asked = new Set()
  parseConfig(new Proxy({}, { get: (_env, name) => void asked.add(name) }))
  const names = [...new Set([...asked].map((name) => name.toUpperCase()))].sort()
  t.same(all(read('docs/configuration.md'), /^\| `([A-Z\d_]+)`/gm).sort(), names)
  t.same(all(read('.env.example'), /^#?([A-Z\d_]+)=/gm).sort(), names)
})

await t.test('the defaults in configuration.md are the real ones', async (t) => {
  const rows = [...read('docs/configuration.md').matchAll(/^\| `([A-Z\d_]+)` *\| `([^`]+)` *\|/gm)]
  const literal = rows.filter(([, , value]) => !value.includes('DATA_DIR'))
  t.ok(literal.length > 5)
  for (const [, name, value] of literal) t.same(parseConfig({ [name]: value }), parseConfig({}), name)
})

await t.test('every relative link leads to a file, and to a heading in it', async (t) => {
  const pages = ['.', 'docs', 'examples'].flatMap((folder) =>
    readdirSync(join(root, folder), { recursive: folder !== '.' })
      .filter((name) => name.endsWith('.md'))
      .map((name) => join(folder, name)),
  )
  const anchors = (file) =>
    all(prose(file), /^#+ (.+)$/gm).map((title) =>
      title
        .toLowerCase()
        .replace(/[^\p{L}\p{N} _-]/gu, '')
        .replaceAll(' ', '-'),
    )
  const links = pages.flatMap((page) => all(prose(page), /\]\((?![a-z]+:)([^)\s]+)\)/g).map((link) => ({ page, link })))
  const broken = links.filter(({ page, link }) => {
    const [path, anchor] = link.split('#')
    const file = path ? join(dirname(page), path) : page
    return !existsSync(join(root, file)) || (anchor && !anchors(file).includes(anchor))
  })
  t.ok(links.length > 20)
  t.same(broken, [])

  const shipped = [...JSON.parse(read('package.json')).files, 'README.md', 'LICENSE']
  const targets = links.map(({ page, link }) => join(dirname(page), link.split('#')[0] || basename(page)))
  t.same(
    targets.filter((file) => !shipped.some((entry) => file.startsWith(entry))),
    [],
    'and the package has that file',
  )
})

await t.test('the README lists every page, websocket.md every event, and the payloads shown are real', async (t) => {
  const pages = readdirSync(join(root, 'docs')).filter((name) => name.endsWith('.md'))
  t.same(
    pages.filter((page) => !read('README.md').includes(`(docs/${page})`)),
    [],
  )
  const events = Object.keys(spec.components.schemas.Event.discriminator.mapping)
  t.same(
    events.filter((type) => !read('docs/websocket.md').includes(`\`${type}\``)),
    [],
  )
  const [message, event] = all(read('docs/delivery.md'), /```json\n(.*?)```/gs).map((text) => JSON.parse(text))
  t.doesNotThrow(() => checkSchema('WebhookPayload', message))
  t.doesNotThrow(() => checkSchema('Event', event))
})
