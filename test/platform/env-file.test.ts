import { writeFileSync } from 'node:fs'
import { join } from 'node:path'
import t from 'tap'
import { SetupError } from '../../src/platform/base/errors.js'
import { readEnvironment } from '../../src/platform/config.js'
import { seeded } from '../support/wait.js'

const file = join(t.testdir(), '.env')
function read(content, env = {}) {
  writeFileSync(file, content)
  const warnings = []
  const values = readEnvironment(file, env, (warning) => warnings.push(warning.slice(file.length + 2)))
  return { values, warnings }
}
const wide = (text) => Buffer.from(text, 'utf16le')

await t.test('no line costs the next one its setting', async (t) => {
  for (const before of [
    ' \n',
    '  # indented\n',
    '\t',
    '\t\n',
    '\u00a0',
    '\u200b',
    '; A=1\n',
    '// note\n',
    '\n\ufeff',
  ]) {
    const { values } = read(`PORT=1\n${before}ENCRYPTION_KEY=k\n`)
    t.strictSame(values, { PORT: '1', ENCRYPTION_KEY: 'k' }, JSON.stringify(before))
  }
  t.strictSame(read('API_KEY= \nPORT=1').values, { API_KEY: '', PORT: '1' })
  t.strictSame(read('PORT=1\nHOST=h', { PORT: '2' }).values, { PORT: '2', HOST: 'h' }, 'the environment wins')
})

await t.test('values', async (t) => {
  for (const [written, value, warning] of [
    ['a=b;c==', 'a=b;c=='],
    ['\t"b"\t# note', 'b'],
    ['a # note', 'a'],
    ['a#b', 'a', /^line 1 ends at the #/],
    ['#b', '', /^line 1 ends at the #/],
    ['"a#b"', 'a#b'],
    ["it's", "it's"],
    ['"a\\nb"', 'a\nb'],
    ["'a\\nb'", 'a\\nb'],
    ['`a\n# b\nQUJD==\n`', 'a\n# b\nQUJD==\n'],
    ['"C:\\new\\"', 'C:\\new\\'],
    ['$HOME', '$HOME'],
    ['“a”', '“a”', /^line 1 has typographic quotes/],
    ['1\nA=2', '2', /^line 2 replaces/],
  ]) {
    const { values, warnings } = read(`A=${written}\nB=1`)
    t.strictSame(values, { A: value, B: '1' }, written)
    t.match(warnings.join(), warning ?? /^$/)
  }
})

await t.test("what PowerShell's >> adds to a UTF-8 file is read", async (t) => {
  for (const start of ['A=é\r\n', 'A=é']) {
    for (const mark of ['', '\ufeff']) {
      t.strictSame(read(Buffer.concat([Buffer.from(start), wide(`${mark}B=ключ\r\n`)])).values, { A: 'é', B: 'ключ' })
    }
  }
})

await t.test('a line that is no setting is refused by its number, and not repeated', async (t) => {
  for (const line of [
    '[hunter2]',
    'hunter2',
    'API_KEY: hunter2',
    'set API_KEY=hunter2',
    '$env:API_KEY="hunter2"',
    '=hunter2',
    'API_KEY="hunter2',
    'API_KEY="hunter2\nHOST="h"',
    'API_KEY="hunter2\nHOST=h"',
    'API_KEY="hunter2\\"more"',
    'API_KEY="hunter2"; HOST=h',
  ]) {
    t.throws(() => read(`A="1\n2"\n${line}\nB=1`), { message: /^(?!.*hunter2).*: line 3 /s }, line)
  }
})

const random = seeded(17)
const pick = (items) => items[Math.floor(random() * items.length)]
const some = (make, most) => Array.from({ length: Math.floor(random() * (most + 1)) }, make)
const blank = () => some(() => pick([' ', '\t']), 2).join('')
const SAVES = [
  (text) => Buffer.from(text),
  (text) => Buffer.from(`\ufeff${text}`),
  (text) => wide(`\ufeff${text}`),
  (text) => wide(`\ufeff${text}`).swap16(),
]

await t.test('settings read back however they are laid out and saved', async (t) => {
  const expected = []
  const found = []
  for (let round = 0; round < 300; round++) {
    const values = {}
    const lines = some(() => {
      if (random() < 0.3) return blank() + pick(['', '# it\'s "a=b', '#PORT=1'])
      const [name, quote] = [pick(['API_KEY', 'PORT', 'HOST', 'DATA_DIR']), pick(['', '"', "'", '`'])]
      const letters = [...'az09=;:/$ é鍵', ...(quote ? '#\n"\'`' : '')].filter((letter) => letter !== quote)
      const value = some(() => pick(letters), 12).join('')
      values[name] = quote ? value : value.trim()
      const parts = [pick(['', 'export ']), name, '=', quote + value + quote, pick(['', ' # note'])]
      return parts.map((part) => blank() + part).join('')
    }, 8)
    expected.push(values)
    found.push(read(pick(SAVES)(lines.join('\n').replaceAll('\n', pick(['\n', '\r\n', '\r'])))).values)
  }
  t.strictSame(found, expected)
})

await t.test('any bytes give settings or a refusal with a line number', async (t) => {
  const pieces = ['A', '=', 'A=', '"', "'", '#', '\n', '\r', ' ', '\0', '\xff', '\xfe', 'export ', '\\', '\xc3']
  const outcomes = new Set()
  for (let round = 0; round < 1000; round++) {
    try {
      read(Buffer.from(some(() => pick(pieces), 10).join(''), 'latin1'))
      outcomes.add('read')
    } catch (error) {
      outcomes.add(error instanceof SetupError && /: line \d+ /.test(error.message) ? 'refused' : error.message)
    }
  }
  t.same([...outcomes].sort(), ['read', 'refused'])
})
