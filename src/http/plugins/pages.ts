import { posix } from 'node:path'
import files from '@fastify/static'
import type { FastifyInstance } from 'fastify'
import { readWebPage, WEB_ASSETS } from '../../platform/base/web-pages.js'
import type { Services } from '../services.js'

const PAGES = { '/': 'index', '/link': 'link' } as const

/** A page finds its scripts and the API relative to itself, so `/wa` needs its last slash and `/link/` must lose it. */
function properAddress(url: string, page: string): string | undefined {
  const [path = ''] = url.split('?', 1)
  const query = url.slice(path.length)
  if (page === '/') return path.endsWith('/') ? undefined : `./${posix.basename(path)}/${query}`
  return path.endsWith('/') ? `..${page}${query}` : undefined
}

/** The console and the link page. Both are static and get their data from the API. */
export async function registerPages(app: FastifyInstance, { log }: Pick<Services, 'log'>): Promise<void> {
  if ((await readWebPage('index')).status !== 200)
    log.warn('the console and link page are not built: run "npm run build"')
  await app.register(files, WEB_ASSETS)
  for (const [path, name] of Object.entries(PAGES)) {
    app.get(path, async (request, reply) => {
      const proper = properAddress(request.originalUrl, path)
      if (proper) return reply.redirect(proper)
      const { status, headers, body } = await readWebPage(name)
      return reply.code(status).headers(headers).send(body)
    })
  }
}
