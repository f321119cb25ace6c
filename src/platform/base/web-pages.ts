import { readFile } from 'node:fs/promises'
import { packageFile } from './package.js'

/** For @fastify/static. Names hold a hash of the content, so a file never changes. */
export const WEB_ASSETS = {
  root: packageFile('dist/web/assets'),
  prefix: '/assets/',
  immutable: true,
  maxAge: '365d',
  index: false,
  decorateReply: false,
  suppressWarning: true,
} as const

/** No inline script or style, no markup from strings, no frame and no other host. `blob:` previews an unsent file. */
const POLICY = [
  "default-src 'none'",
  "script-src 'self'",
  "style-src 'self'",
  "font-src 'self'",
  "img-src 'self' data: blob:",
  "media-src 'self' blob:",
  "connect-src 'self'",
  "base-uri 'none'",
  "form-action 'none'",
  "frame-ancestors 'none'",
  "require-trusted-types-for 'script'",
].join('; ')

export interface WebPage {
  status: number
  headers: Record<string, string>
  body: string
}

/** One of the pages that web/ builds, or what to do when it has not been built. */
export async function readWebPage(name: 'index' | 'link' | 'phone'): Promise<WebPage> {
  const html = await readFile(packageFile(`dist/web/${name}.html`), 'utf8').catch(() => undefined)
  return {
    status: html ? 200 : 503,
    headers: {
      'content-type': `text/${html ? 'html' : 'plain'}; charset=utf-8`,
      'content-security-policy': POLICY,
      'cache-control': 'no-cache',
      'referrer-policy': 'no-referrer',
    },
    body: html ?? 'This page has not been built. Run "npm run build" and reload. The API works without it.\n',
  }
}
