import { createHash } from 'node:crypto'
import { wordsOf } from './reports.mjs'

const TEXT_FIELDS = 'id_ sendDate sendTime media program text resume iaResume link startTime endTime topics'.split(' ')
/** A list holds only published posts unless it is told otherwise, and "any" leaves out the trash. */
const STATUSES = 'publish,future,draft,pending,private,trash'
/** WordPress adds to a slug: -2 when it is taken, __trashed in the trash. */
const OUR_SLUG = /^clip-[\da-f]{16}/
const TITLE_LENGTH = 120

/** A bracket would start a shortcode. WordPress pads a numbered entity to three digits, so they are written that way. */
const ENTITIES = { '&': '&amp;', '<': '&lt;', '>': '&gt;', '[': '&#091;', ']': '&#093;', '\\': '&#092;' }

const html = (text) => text.replace(/[&<>[\]\\]/g, (mark) => ENTITIES[mark])

/** From the message, since an `id_` is unique only within one chat. */
const slugOf = ({ chatJid, id }) => `clip-${createHash('sha256').update(`${chatJid} ${id}`).digest('hex').slice(0, 16)}`

function postOf(item) {
  const start = [...(item.text.split('\n')[0] || item.link)].slice(0, TITLE_LENGTH).join('')
  const fields = Object.fromEntries(TEXT_FIELDS.map((name) => [name, item[name] ?? '']))
  return {
    title: html(item.iaResume || start || item.id_),
    content: html(wordsOf(item)),
    acf: { ...fields, destacada: Boolean(item.destacada) },
  }
}

/** ACF gives null or false for an empty field, and none at all for one that the site has not defined. */
const isCurrent = (saved, post) =>
  saved.title.raw === post.title &&
  saved.content.raw === post.content &&
  Object.entries(post.acf).every(([name, value]) => !(name in saved.acf) || (saved.acf[name] || '') === (value || ''))

function connect({ url, user, password }) {
  if (!URL.canParse(url)) throw new Error(`WORDPRESS_URL must be the site's address, and is ${url}`)
  const site = new URL(url.replace(/\/*$/, '/'))
  if (site.protocol !== 'https:' && !['localhost', '127.0.0.1', '[::1]'].includes(site.hostname)) {
    throw new Error('WORDPRESS_URL must begin with https://, since the password goes with every request')
  }
  const authorization = `Basic ${Buffer.from(`${user}:${password}`).toString('base64')}`

  return async function call(route, query, body) {
    // Unlike /wp-json/, this form works whatever the site's permalink setting.
    const address = `${site}?${new URLSearchParams({ rest_route: `/wp/v2/${route}`, ...query })}`
    const response = await fetch(address, {
      method: body ? 'POST' : 'GET',
      headers: { authorization, ...(body && { 'content-type': 'application/json' }) },
      body: body && JSON.stringify(body),
      // A redirect would turn a POST into a GET, which looks like success.
      redirect: 'manual',
      signal: AbortSignal.timeout(60_000),
    }).catch((error) => {
      throw new Error(`WordPress did not answer: ${error.cause?.message ?? error.message}`)
    })
    const moved = response.status >= 300 && response.headers.get('location')
    if (moved) throw new Error(`WordPress redirects to ${moved}: set WORDPRESS_URL to the site's final address`)
    const data = await response.json().catch(() => undefined)
    if (response.ok && data) return { data, pages: Number(response.headers.get('x-wp-totalpages')) }
    // Without a valid login, asking for drafts is answered as a bad parameter.
    const login = [401, 403].includes(response.status) || data?.data?.params?.status
    const hint = login ? ' Check WORDPRESS_USER and its application password, and that the user may edit posts.' : ''
    const error = new Error(
      `WordPress answered ${response.status}: ${data?.message ?? 'that is not its REST API.'}${hint}`,
    )
    throw Object.assign(error, { aboutThePost: response.status === 400 && !login })
  }
}

async function readPosts(call) {
  // By id, so that a post written meanwhile moves no other to a page that has been read.
  const query = { context: 'edit', status: STATUSES, orderby: 'id', order: 'asc', per_page: 100 }
  const known = new Map()
  for (let page = 1, last = 1; page <= last; page++) {
    const { data, pages } = await call('posts', { ...query, page, _fields: 'id,slug,status,title,content,acf' })
    if (data.length && !pages) throw new Error('WordPress sent no X-WP-TotalPages, so its posts cannot all be listed')
    last = pages
    // A post that another program made, or whose slug was edited, is known by its id_.
    for (const post of data) known.set(OUR_SLUG.exec(post.slug)?.[0] ?? post.acf?.id_, { ...post, acf: post.acf ?? {} })
  }
  return known
}

/** Some versions of ACF take one level of backslashes off a field. Those that lost any are written again, doubled. */
async function restoreBackslashes(call, saved, acf) {
  const lost = Object.entries(acf).filter(
    ([name, value]) => String(value).includes('\\') && name in saved.acf && saved.acf[name] !== value,
  )
  const doubled = Object.fromEntries(lost.map(([name, value]) => [name, value.replaceAll('\\', '\\\\')]))
  if (lost.length) await call(`posts/${saved.id}`, {}, { acf: doubled })
}

/** Gives each clipping one post. The site itself is the record of what exists, so a run may stop anywhere. */
export async function publish(site, clippings) {
  const call = connect(site)
  const known = await readPosts(call)
  const tally = { created: 0, updated: 0, unchanged: 0, trashed: 0, skipped: [] }
  for (const { message, item } of clippings) {
    const slug = slugOf(message)
    const saved = known.get(slug) ?? known.get(item.id_)
    const post = postOf(item)
    if (saved?.status === 'trash') tally.trashed++
    else if (saved?.acf.id_ && isCurrent(saved, post)) tally.unchanged++
    else {
      const first = { slug, status: site.status, date_gmt: message.timestamp.slice(0, 19) }
      const writing = saved ? call(`posts/${saved.id}`, {}, post) : call('posts', {}, { ...post, ...first })
      const { data, refusal } = await writing.catch((error) =>
        error.aboutThePost ? { refusal: error.message } : Promise.reject(error),
      )
      if (refusal) {
        tally.skipped.push(`${item.id_}: ${refusal}`)
        continue
      }
      if (data.acf?.id_ !== item.id_) {
        throw new Error(`Post ${data.id} did not keep its acf fields: turn on "Show in REST API" for their field group`)
      }
      await restoreBackslashes(call, data, post.acf)
      tally[saved ? 'updated' : 'created']++
    }
  }
  return tally
}
