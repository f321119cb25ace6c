import type { Readable } from 'node:stream'
import { SECOND, within } from '../../platform/base/time.js'
import { type Download, discard, type HttpClient } from '../../platform/net/http-client.js'
import type { LinkPreview } from '../../whatsapp/types.js'
import { linkThumbnail } from './pictures.js'
import { MB, type Scratch, saveLimited } from './scratch.js'

const PAGE_MS = 3 * SECOND
const PICTURE_MS = 2 * SECOND
const MAX_PAGE_BYTES = 4 * MB
/** A page names its charset within this many bytes. */
const CHARSET_BYTES = 1024
const MAX_PICTURE_BYTES = 2 * MB

/** The first web address in a text, without the punctuation or formatting marks that follow it. */
export function firstLink(text: string): string | undefined {
  const found = /https?:\/\/[^\s<>"]{1,2048}/i.exec(text)?.[0]
  const link = found?.replace(found.includes('(') ? /[.,;:!?*_~'\]]+$/ : /[.,;:!?*_~'\])]+$/, '')
  return link && URL.canParse(link) ? link : undefined
}

/** Undefined when the download is refused, fails or is not through in time. */
async function fetchWithin<T>(http: HttpClient, url: string, ms: number, read: (download: Download) => Promise<T>) {
  const opening = http.download(url, 'link')
  const reading = opening.then((download) => {
    download.body.on('error', () => {})
    return read(download)
  })
  const result = await within(ms, reading).catch(() => undefined)
  opening.then(
    ({ body }) => discard(body),
    () => {},
  )
  return result
}

function decoderFor(start: Buffer, contentType: string) {
  const charset = /charset=["']?([\w-]{1,20})/i.exec(
    `${contentType} ${start.toString('latin1', 0, CHARSET_BYTES)}`,
  )?.[1]
  try {
    return new TextDecoder(charset)
  } catch {
    return new TextDecoder()
  }
}

async function* textOf(body: Readable, contentType: string): AsyncIterable<string> {
  let start = Buffer.alloc(0)
  let decoder: ReturnType<typeof decoderFor> | undefined
  let size = 0
  for await (const chunk of body as AsyncIterable<Buffer>) {
    size += chunk.length
    if (decoder) yield decoder.decode(chunk, { stream: true })
    else {
      start = Buffer.concat([start, chunk])
      if (size < CHARSET_BYTES && !start.includes('</head>')) continue
      decoder = decoderFor(start, contentType)
      yield decoder.decode(start, { stream: true })
    }
    if (size >= MAX_PAGE_BYTES) return
  }
  if (!decoder) yield decoderFor(start, contentType).decode(start)
}

/** Fills `tags` with a page's `meta` values by name, and its `title`, as they arrive. Of several the first counts. */
async function readTags(page: AsyncIterable<string>, tags: Map<string, string>): Promise<void> {
  const { Parser } = await import('htmlparser2')
  let title: string | undefined
  let pastHead = false
  const keep = (name = '', value = ''): void => {
    const text = value.replace(/[\s\0]+/g, ' ').trim()
    if (text && !tags.has(name)) tags.set(name, text)
  }
  const parser = new Parser({
    onopentag(tag, { property, name, content }) {
      if (tag === 'meta') keep((property ?? name)?.toLowerCase(), content)
      if (tag === 'body') pastHead = true
      title = tag === 'title' ? '' : undefined
    },
    ontext(text) {
      if (title !== undefined) title += text
    },
    onclosetag(tag) {
      if (tag === 'title') keep('title', title)
      if (tag === 'head') pastHead = true
    },
  })
  for await (const text of page) {
    parser.write(text)
    // A page that is streamed as it is rendered may put its tags in the body.
    if (pastHead && (tags.has('og:title') || tags.has('title'))) return
  }
  parser.end()
}

const shortened = (text: string, length: number): string => [...text.slice(0, 2 * length)].slice(0, length).join('')

function fetchThumbnail(http: HttpClient, scratch: Scratch, url: string): Promise<Buffer | undefined> {
  return fetchWithin(http, url, PICTURE_MS, async ({ body }) => {
    const workspace = await scratch.workspace()
    try {
      const path = workspace.path('picture')
      await saveLimited(body, path, MAX_PICTURE_BYTES, () => new Error('the picture is too large'))
      return await linkThumbnail(path)
    } finally {
      await workspace.dispose()
    }
  })
}

/** The preview of a text's first link. It never rejects: a message is worth more than its preview. */
export async function previewLink(http: HttpClient, scratch: Scratch, text: string): Promise<LinkPreview | undefined> {
  const url = firstLink(text)
  if (!url) return undefined
  // What has been read counts, even if the rest of the page is too slow.
  const tags = new Map<string, string>()
  let base = url
  await fetchWithin(http, url, PAGE_MS, async ({ body, contentType = '', url: reached }) => {
    base = reached.href
    if (/html/i.test(contentType)) await readTags(textOf(body, contentType), tags)
  })
  const title = tags.get('og:title') ?? tags.get('twitter:title') ?? tags.get('title')
  if (!title) return undefined
  const description = tags.get('og:description') ?? tags.get('description')
  const image = tags.get('og:image') ?? tags.get('twitter:image')
  const imageUrl = image && URL.canParse(image, base) ? new URL(image, base).href : undefined
  return {
    url,
    title: shortened(title, 200),
    description: description && shortened(description, 400),
    thumbnail: imageUrl ? await fetchThumbnail(http, scratch, imageUrl) : undefined,
  }
}
