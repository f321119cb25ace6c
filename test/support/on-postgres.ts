import { join } from 'node:path'
import { freePort } from './servers.js'
import { startWorld, until } from './world.js'

/** A world on this database: a lone gateway, or with `REDIS_URL` a node of a cluster. */
export async function startOn(t, DATABASE_URL, { REDIS_URL, env, ...options } = {}) {
  const world = await startWorld(t, { ...options, start: false, env: { DATABASE_URL, ...env } })
  if (REDIS_URL) {
    const port = await freePort()
    const url = `http://127.0.0.1:${port}`
    const MEDIA_DIR = join(world.dataDir, 'media')
    Object.assign(world.env, { REDIS_URL, PORT: String(port), NODE_URL: url, PUBLIC_URL: url, MEDIA_DIR })
  }
  if (options.start !== false) await world.start()
  return world
}

export const readiness = async (world) => (await world.as(undefined).get('/api/ready')).status

/** A linked number whose bot answers, with `converse(text)` for one whole turn and `answers()` for all that it said. */
export async function linkEcho(world, options) {
  const shop = await world.link({ ...options, answer: ({ body }) => ({ reply: `Re: ${body.message}` }) })
  const customer = world.customer()
  const answers = () => customer.inbox.map(({ text }) => text)
  async function converse(text) {
    await customer.send(shop.phone, text)
    await until(() => answers().includes(`Re: ${text}`), `the answer to "${text}"`, 30_000)
  }
  return { ...shop, converse, answers }
}
