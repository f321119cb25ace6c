import { useEffect, useRef, useState } from 'preact/hooks'
import { createApi, type Schemas, take } from '../shared/api'
import { Problem } from '../shared/problem'
import { useLoad } from '../shared/use-load'

const POLL_MS = 1500
const FINAL = [403, 404, 410]

/** Follows one link until it has paired or is refused for good. */
export function useLink(instanceId: string, token: string) {
  const [api] = useState(createApi)
  const params = { path: { instanceId }, header: { 'X-Link-Token': token } }
  const [over, setOver] = useState(false)
  const brand = useRef<Schemas['Branding']>(undefined)

  async function load(): Promise<Schemas['LinkProgress']> {
    if (!/^[\w.-]{1,128}$/.test(instanceId) || !/^\w{1,256}$/.test(token))
      throw new Problem('Link not found', undefined, 404)
    // The brand comes first, since it may set the language.
    brand.current ??= (await take(api.GET('/api/instances/{instanceId}/link/branding', { params }))).branding
    return (await take(api.GET('/api/instances/{instanceId}/link', { params }))).link
  }

  const { data: link, problem, reload } = useLoad(load, [], over ? undefined : POLL_MS)
  const refused = FINAL.includes(problem?.status ?? 0)
  useEffect(() => {
    if (refused || link?.state === 'linked') setOver(true)
  }, [link, refused])

  return {
    brand: brand.current,
    link: refused ? undefined : link,
    problem,
    /** Asks for a code for a number, and otherwise for a QR. */
    async request(phone: string | undefined): Promise<void> {
      await take(api.POST('/api/instances/{instanceId}/link', { params, body: { phone } })).finally(reload)
    },
  }
}

export type LinkState = ReturnType<typeof useLink>
