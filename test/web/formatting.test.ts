import { build } from 'esbuild'
import fc from 'fast-check'
import t from 'tap'

// The pages are built only as bundles, so this module is bundled on its own.
const { outputFiles } = await build({
  entryPoints: ['web/console/inbox/formatting.ts'],
  bundle: true,
  format: 'esm',
  write: false,
})
const { parse, plain } = await import(`data:text/javascript,${encodeURIComponent(outputFiles[0].text)}`)

function shown(span) {
  if (span.type === 'text') return span.text
  if (span.type === 'link') return `link(${span.text} ${span.href})`
  return `${span.type}(${span.spans?.map(shown).join('') ?? span.tag ?? span.text})`
}

const outline = (text) =>
  parse(text)
    .map(({ type, lines }) => {
      const inner = lines.map(({ number, spans }) => (number ? `${number}:` : '') + spans.map(shown).join('')).join('|')
      return type === 'paragraph' ? inner : `${type}[${inner}]`
    })
    .join('|')

const READ = {
  '*a* _b_ ~c~ `d` ```e```': 'bold(a) italic(b) strike(c) code(d) mono(e)',
  '*_~all three~_*': 'bold(italic(strike(all three)))',
  '(*one*), *two words*!': '(bold(one)), bold(two words)!',
  '*a _b* c_': 'bold(a _b) c_',
  '**twice**': '*bold(twice)*',
  _snake_case_: 'italic(snake_case)',
  '*see `a*b` here*': 'bold(see code(a*b) here)',
  '`*as typed* example.com`': 'code(*as typed* example.com)',
  '```- one\n> *two*```': 'mono(- one\n> *two*)',
  '*one\ntwo*': '*one|two*',
  'a\n\nb': 'a||b',
  'Buy:\n- milk\n* *eggs*\nThanks': 'Buy:|bullets[milk|bold(eggs)]|Thanks',
  '3. c\n7. g': 'numbers[3:c|7:g]',
  '> said\n> _twice_\nyes': 'quote[said|italic(twice)]|yes',
  'مرحبا *بالعالم*، _شكرا_': 'مرحبا bold(بالعالم)، italic(شكرا)',
  '*नमस्ते* 😀_hi_😀': 'bold(नमस्ते) 😀italic(hi)😀',
  'See example.com/a.': 'See link(example.com/a https://example.com/a).',
  '(http://example.com/a_(b))': '(link(http://example.com/a_(b) http://example.com/a_(b)))',
  'https://example.com/_a_/~b~/c': 'link(https://example.com/_a_/~b~/c https://example.com/_a_/~b~/c)',
  '*https://example.com/a*, _example.com_':
    'bold(link(https://example.com/a https://example.com/a)), italic(link(example.com https://example.com))',
  '*eve@example.com*': 'bold(link(eve@example.com mailto:eve@example.com))',
  '@447700900123, *@all* @120363001@g.us': 'mention(447700900123), bold(mention(all)) mention(120363001@g.us)',
}

const LEFT_ALONE = [
  'snake_case_name',
  '2*3*4 and 2 * 3 * 4',
  '*a',
  '*a *',
  '** __ ~~ ``',
  '-5 degrees',
  '2024. A year',
  '>no space',
  '<b>a</b> &amp; <img src=x onerror=alert(1)>',
  'javascript:alert(document.domain)',
  'file:///etc/hosts.txt',
  'ftp://example.com',
  'notes.txt costs 3.50',
  'a@447700900123 @123 @allow',
]

t.test("WhatsApp's formatting is read", async (t) => {
  for (const [text, expected] of Object.entries(READ)) t.equal(outline(text), expected, JSON.stringify(text))
})

t.test('what only looks like formatting or a link stays as it is', async (t) => {
  for (const text of LEFT_ALONE) t.equal(outline(text), text, text)
})

t.test('a text is put on one line, with names for its mentions', async (t) => {
  const nameOf = (tag) => (tag === '447700900123' ? 'Eve' : undefined)
  t.equal(plain('*Hi* @447700900123\n- _and_ @447700900124', nameOf), 'Hi @Eve and @447700900124')
})

t.test('no text loses or gains a letter, or links to anything but the web and mail', async (t) => {
  const pieces = [...'*_~`\n >-@.aب😀', '```', 'example.com', 'https://', 'javascript:', 'file://', '447700900123']
  const letters = (text) => text.replace(/\P{L}/gu, '')
  const check = fc.property(fc.array(fc.constantFrom(...pieces), { maxLength: 30, size: 'max' }), (parts) => {
    const text = parts.join('')
    const foreign = /"href":"(?!https?:\/\/|mailto:)/.test(JSON.stringify(parse(text)))
    return letters(plain(text)) === letters(text) && !foreign
  })
  t.doesNotThrow(() => fc.assert(check, { seed: 1, numRuns: 1000 }))
})

t.test('the longest text that WhatsApp carries is read whole', async (t) => {
  for (const piece of ['*a ', '_*~', 'a.', '*a* ', '\n']) {
    const text = piece.repeat(65_536 / piece.length)
    t.equal(plain(text).split('a').length, text.split('a').length, JSON.stringify(piece))
  }
})
