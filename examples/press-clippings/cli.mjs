import { createHash } from 'node:crypto'
import { parseArgs } from 'node:util'
import { createClient } from 'wagate/client'
import { readAbbreviations } from './abbreviations.mjs'
import { readEdits, saveEdits, withLock } from './edits.mjs'
import { dayOfId, readItems, today } from './items.mjs'
import { countItems, countsAsText, digestsOf, wordsOf } from './reports.mjs'
import { publish } from './wordpress.mjs'

const USAGE = `Usage: node cli.mjs <command> [--from YYYY-MM-DD] [--until YYYY-MM-DD]
  list [--json]                          the items
  edit <id> [--summary TEXT] [--featured yes|no]
  digest [--topic NAME] [--to CHAT]      prints a digest for each topic, or sends it; today's unless --from is given
  stats [--json]                         counts by outlet and topic
  publish                                creates or updates a WordPress post for each item`

const EDITS = process.env.CLIPPINGS_EDITS || 'clippings-edits.json'

function setting(name) {
  if (!process.env[name]) throw new Error(`Set ${name}. README.md describes it.`)
  return process.env[name]
}

async function openDesk() {
  return {
    wagate: createClient({ url: setting('WAGATE_URL'), apiKey: setting('WAGATE_API_KEY') }),
    instanceId: setting('WAGATE_INSTANCE'),
    chat: setting('CLIPPINGS_CHAT'),
    timeZone: setting('CLIPPINGS_TIMEZONE'),
    nameOf: await readAbbreviations(process.env.CLIPPINGS_ABBREVIATIONS),
    edits: await readEdits(EDITS),
  }
}

const itemsOf = async (desk, range) => (await readItems(desk, range)).map(({ item }) => item)

const commands = {
  async list(desk, { from, until, json }) {
    const items = await itemsOf(desk, { from, until, transcripts: json })
    if (json) return console.log(JSON.stringify(items, null, 2))
    for (const item of items) {
      const words = wordsOf(item).replaceAll('\n', ' ') || item.link
      console.log(
        `${item.id_}${item.destacada ? ' ⭐' : ''}  ${item.media}, ${item.program}  [${item.topics}]  ${words}`,
      )
    }
  },

  async edit(desk, { summary, featured }, id = '') {
    if (summary === undefined && !featured) throw new Error('Give --summary or --featured')
    if (featured && !['yes', 'no'].includes(featured)) throw new Error('--featured must be yes or no')
    const day = dayOfId(id)
    const found = (await readItems(desk, { from: day, until: day })).find(({ item }) => item.id_ === id)
    if (!found) throw new Error(`There is no item ${id}`)
    await withLock(`${EDITS}.lock`, async () => {
      const edits = await readEdits(EDITS)
      const edit = { ...edits[found.message.id] }
      if (summary !== undefined) edit.iaResume = summary.trim() || undefined
      if (featured) edit.destacada = featured === 'yes'
      await saveEdits(EDITS, { ...edits, [found.message.id]: edit })
    })
    console.log(`Saved ${id}`)
  },

  async digest(desk, { until = today(desk.timeZone), from = until, topic, to }) {
    const all = digestsOf(await itemsOf(desk, { from, until }), from === until ? from : `${from} to ${until}`)
    const digests = all.filter((each) => !topic || !each.topic.localeCompare(topic, 'en', { sensitivity: 'base' }))
    if (!digests.length) console.error('No item of those days has such a topic.')
    for (const { topic: name, parts } of digests) {
      for (const message of parts) {
        // Running the command again sends only what has changed.
        const idempotencyKey = `digest-${createHash('sha256').update(`${desk.instanceId} ${to} ${message}`).digest('hex')}`
        const sent = to && (await desk.wagate.send(desk.instanceId, { to, message, queue: true }, { idempotencyKey }))
        console.log(sent ? `${name}: ${sent.messageId}` : `${message}\n`)
      }
    }
  },

  async stats(desk, { from, until, json }) {
    const counts = countItems(await itemsOf(desk, { from, until }))
    console.log(json ? JSON.stringify(counts, null, 2) : countsAsText(counts))
  },

  async publish(desk, { from, until }) {
    const site = {
      url: setting('WORDPRESS_URL'),
      user: setting('WORDPRESS_USER'),
      password: setting('WORDPRESS_PASSWORD'),
      status: process.env.WORDPRESS_STATUS || 'draft',
    }
    const clippings = await readItems(desk, { from, until, transcripts: true })
    const { created, updated, unchanged, trashed, skipped } = await withLock(`${EDITS}.publish.lock`, () =>
      publish(site, clippings),
    )
    console.log(`${created} created, ${updated} updated, ${unchanged} unchanged, ${trashed} left in the trash`)
    for (const line of skipped) console.error(`Skipped ${line}`)
  },
}

try {
  const texts = ['from', 'until', 'summary', 'featured', 'topic', 'to'].map((name) => [name, { type: 'string' }])
  const options = { ...Object.fromEntries(texts), json: { type: 'boolean' } }
  const { values, positionals } = parseArgs({ options, allowPositionals: true })
  const [command = '', id] = positionals
  if (!Object.hasOwn(commands, command)) throw new Error(USAGE)
  for (const name of ['from', 'until']) {
    const day = values[name]
    if (day !== undefined && new Date(day).toJSON()?.slice(0, 10) !== day) {
      throw new Error(`--${name} must be a day such as 2026-03-15, and is ${day}`)
    }
  }
  await commands[command](await openDesk(), values, id)
} catch (error) {
  console.error(error.message)
  process.exitCode = 1
}
