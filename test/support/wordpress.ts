import { once } from 'node:events'
import { createServer } from 'node:http'
import { text } from 'node:stream/consumers'

const WRITABLE = ['publish', 'future', 'draft', 'pending', 'private']

const refusal = (status, code, message, data = {}) => [status, { code, message, data: { status, ...data } }]
const invalid = (name) =>
  refusal(400, 'rest_invalid_param', `Invalid parameter(s): ${name}`, { params: { [name]: 'Invalid.' } })

/** The posts routes as the REST API Handbook and ACF's documentation describe them. It is not WordPress. */
export async function startWordPress(t, { user, password }) {
  const site = {
    posts: [],
    /** The field group's "Show in REST API". */
    showsFields: true,
    /** Stores the next post and then drops the connection. */
    dropsAnswer: false,
    writes: 0,
    add(fields) {
      const post = { id: site.posts.length + 1, slug: '', status: 'draft', title: '', content: '', acf: {}, ...fields }
      site.posts.push(post)
      return post
    },
    trash: (post) => Object.assign(post, { status: 'trash', slug: `${post.slug}__trashed` }),
  }

  function shown(post, context, only) {
    const rich = (value) => ({ rendered: value, ...(context === 'edit' && { raw: value }) })
    const acf = site.showsFields ? post.acf : []
    const whole = { ...post, title: rich(post.title), content: rich(post.content), acf }
    return only ? Object.fromEntries(only.split(',').map((name) => [name, whole[name]])) : whole
  }

  function list({ page = 1, per_page = 10, status = 'publish', order = 'desc', context, _fields }, loggedIn) {
    if (per_page < 1 || per_page > 100) return invalid('per_page')
    if (status !== 'publish' && !loggedIn) return invalid('status')
    if (context === 'edit' && !loggedIn) return refusal(401, 'rest_forbidden_context', 'Not allowed to edit posts.')
    const found = site.posts.filter((post) => status.split(',').includes(post.status))
    if (order === 'desc') found.reverse()
    const pages = Math.ceil(found.length / per_page)
    if (found.length && page > pages) return refusal(400, 'rest_post_invalid_page_number', 'There is no such page.')
    const posts = found.slice((page - 1) * per_page, page * per_page).map((post) => shown(post, context, _fields))
    return [200, posts, { 'X-WP-Total': found.length, 'X-WP-TotalPages': pages }]
  }

  function write(id, { acf, ...fields }, loggedIn) {
    if (!loggedIn) return refusal(401, 'rest_cannot_create', 'Not allowed to create posts.')
    if (fields.status && !WRITABLE.includes(fields.status)) return invalid('status')
    // PHP takes "0" for empty.
    if (!id && [fields.title, fields.content].every((each) => ['', '0'].includes(each))) {
      return refusal(400, 'empty_content', 'Content, title, and excerpt are empty.')
    }
    if (fields.slug && site.posts.some(({ slug }) => slug === fields.slug)) fields.slug += '-2'
    const post = id ? site.posts.find((each) => each.id === Number(id)) : site.add({})
    if (!post) return refusal(404, 'rest_post_invalid_id', 'Invalid post ID.')
    Object.assign(post, fields)
    if (site.showsFields) {
      // ACF hands its values to update_metadata, which unslashes them.
      for (const [name, value] of Object.entries(acf ?? {}))
        post.acf[name] = typeof value === 'string' ? value.replace(/\\(.?)/gs, '$1') : value
    }
    site.writes++
    return [id ? 200 : 201, shown(post, 'edit')]
  }

  const server = createServer(async (request, response) => {
    const url = new URL(request.url, 'http://127.0.0.1')
    const query = Object.fromEntries(url.searchParams)
    const route = /^\/wp\/v2\/posts(?:\/(\d+))?$/.exec(query.rest_route ?? url.pathname.replace('/wp-json', ''))
    const loggedIn = request.headers.authorization === `Basic ${btoa(`${user}:${password}`)}`
    let answer = refusal(404, 'rest_no_route', 'No route was found.')
    if (route && request.method === 'GET') answer = list(query, loggedIn)
    if (route && request.method === 'POST') {
      answer = write(route[1], JSON.parse(await text(request)), loggedIn)
      if (site.dropsAnswer) return response.destroy()
    }
    const [status, body, headers] = answer
    response.writeHead(status, { 'content-type': 'application/json', ...headers }).end(JSON.stringify(body))
  })
  await once(server.listen(0, '127.0.0.1'), 'listening')
  t.teardown(() => void server.close())
  return Object.assign(site, { url: `http://127.0.0.1:${server.address().port}` })
}
