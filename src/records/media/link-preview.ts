import type { Readable } from 'node:stream'
import { SECOND, within } from '../../platform/base/time.js'
import { type Download, discard, type HttpClient } from '../../platform/net/http-client.js'
import type { LinkPreview } from '../../whatsapp/types.js'
import { linkThumbnail } from './pictures.js'
import { MB, type Scratch, saveLimited } from './scratch.js'

const PAGE_MS = 3 * SECOND
const PICTURE_MS = 2 * SECOND
const MAX_PAGE_BYTES = MB / 2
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

async function readStart(body: Readable): Promise<Buffer> {
  const chunks: Buffer[] = []
  let size = 0
  for await (const chunk of body as AsyncIterable<Buffer>) {
    chunks.push(chunk)
    size += chunk.length
    if (size >= MAX_PAGE_BYTES || chunk.includes('</head>')) break
  }
  return Buffer.concat(chunks, Math.min(size, MAX_PAGE_BYTES))
}

function decode(bytes: Buffer, contentType: string): string {
  const charset = /charset=["']?([\w-]{1,20})/i.exec(`${contentType} ${bytes.toString('latin1', 0, 1024)}`)?.[1]
  try {
    return new TextDecoder(charset).decode(bytes)
  } catch {
    return bytes.toString()
  }
}

/** A page's `meta` values by name, and its `title`. Of several the first counts. */
async function readTags(html: string): Promise<Map<string, string>> {
  const { Parser } = await import('htmlparser2')
  const tags = new Map<string, string>()
  let title: string | undefined
  const keep = (name = '', value = ''): void => {
    const text = value.replace(/[\s\0]+/g, ' ').trim()
    if (text && !tags.has(name)) tags.set(name, text)
  }
  new Parser({
    onopentag(tag, { property, name, content }) {
      if (tag === 'meta') keep((property ?? name)?.toLowerCase(), content)
      title = tag === 'title' ? '' : undefined
    },
    ontext(text) {
      if (title !== undefined) title += text
    },
    onclosetag(tag) {
      if (tag === 'title') keep('title', title)
    },
  }).end(html)
  return tags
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
  const page = await fetchWithin(http, url, PAGE_MS, async ({ body, contentType = '', url: base }) =>
    /html/i.test(contentType) ? { base, tags: await readTags(decode(await readStart(body), contentType)) } : undefined,
  )
  const title = page?.tags.get('og:title') ?? page?.tags.get('title')
  if (!page || !title) return undefined
  const description = page.tags.get('og:description') ?? page.tags.get('description')
  const image = page.tags.get('og:image')
  const imageUrl = image && URL.canParse(image, page.base.href) ? new URL(image, page.base).href : undefined
  return {
    url,
    title: shortened(title, 200),
    description: description && shortened(description, 400),
    thumbnail: imageUrl ? await fetchThumbnail(http, scratch, imageUrl) : undefined,
  }
}
