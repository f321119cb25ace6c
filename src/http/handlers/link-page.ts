import { readBranding, updateBranding } from '../../fleet/link-page/branding.js'
import { newLink } from '../../fleet/link-page/links.js'
import { type Visit, Visits } from '../../fleet/link-page/visits.js'
import { parsePhone } from '../../platform/base/address.js'
import { badRequest } from '../../platform/base/errors.js'
import { iso, MINUTE } from '../../platform/base/time.js'
import { type Caller, tenantInView } from '../../records/tenants/caller.js'
import { DEFAULT_TENANT } from '../../records/tenants/tenants.js'
import type { Context, Handlers, Schemas } from '../binding.js'
import type { Services } from '../services.js'

function progress({ instance: { link, settings }, claims }: Visit): Schemas['LinkProgress'] {
  const waiting = link.status === 'disconnected' ? 'idle' : 'pairing'
  // Someone else may be pairing another number, whose code is of no use to a link that names its own.
  const pairingCode = !claims.phone || claims.phone === settings.pairedAs ? link.pairingCode : null
  return {
    state: link.linked ? 'linked' : waiting,
    phone: claims.phone,
    pairingCode,
    pairingPhone: pairingCode ? settings.pairedAs : null,
    qrCode: claims.phone ? null : link.qrCode,
    stoppedBy: link.linked || waiting === 'pairing' ? null : (link.disconnectReason?.code ?? null),
    expiresAt: iso(claims.expiresAt),
  }
}

export function linkPageHandlers(services: Services) {
  const { values, tenants } = services
  const visits = new Visits(services)
  const admit = ({ params, headers, request }: Pick<Context<'getLinkProgress'>, 'params' | 'headers' | 'request'>) =>
    visits.admit(params.instanceId, headers['X-Link-Token'], request.ip)
  const tenantOf = (caller: Caller, named: string | undefined): string =>
    tenants.require(tenantInView(caller, named) ?? caller.tenantId).id

  async function shownBranding(tenantId: string): Promise<Schemas['BrandingAnswer']> {
    const branding = await readBranding(values, tenantId)
    const ownName = tenantId === DEFAULT_TENANT ? null : tenants.require(tenantId).name
    return { success: true, branding: { ...branding, name: branding.name ?? ownName } }
  }

  return {
    async createLinkUrl({ instance, body: { phone, expiresInMinutes } }) {
      if (instance.link.linked) {
        throw badRequest(
          'already_linked',
          'This instance is already linked',
          'Call /clear-auth first to pair it again.',
        )
      }
      const only = phone === undefined || phone === '' ? null : parsePhone(phone, 'phone')
      return {
        success: true,
        ...(await newLink(services, instance, only, expiresInMinutes && expiresInMinutes * MINUTE)),
      }
    },

    getLinkProgress: async (context) => ({ success: true, link: progress(await admit(context)) }),

    async startLinking(context) {
      const visit = await admit(context)
      await visits.pair(visit, context.body.phone)
      return { success: true, link: progress(visit) }
    },

    async getLinkBranding({ params, headers, request }) {
      const { tenantId } = (await visits.recognise(params.instanceId, headers['X-Link-Token'], request.ip)).instance
      return shownBranding(tenantId)
    },

    getOwnBranding: ({ caller }) => shownBranding(caller.tenantId),

    getBranding: async ({ caller, query }) => ({
      success: true,
      branding: await readBranding(values, tenantOf(caller, query.tenantId)),
    }),

    updateBranding: async ({ caller, query, body }) => ({
      success: true,
      branding: await updateBranding(values, tenantOf(caller, query.tenantId), body),
    }),
  } satisfies Partial<Handlers>
}
