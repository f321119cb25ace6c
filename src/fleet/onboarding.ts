import { parsePhone } from '../platform/base/address.js'
import { Lanes } from '../platform/base/lanes.js'
import type { Core } from './core.js'
import type { Fleet } from './fleet.js'
import type { Instance } from './instance/instance.js'
import type { InstancePatch } from './instance/settings.js'
import { NumberTaken, type Registry } from './registry.js'

export interface OnboardRequest extends InstancePatch {
  phone: string | number
  profileName?: string
  profileStatus?: string
  profilePictureUrl?: string
}

/** From a phone number to a pairing code in one call, which can be repeated and raced without harm. */
export class Onboarding {
  readonly #numbers = new Lanes()

  constructor(
    private readonly instances: Registry,
    private readonly fleet: Fleet,
    private readonly core: Core,
  ) {}

  async onboard(
    tenantId: string,
    request: OnboardRequest,
    forwarded = false,
  ): Promise<{ instance: Instance; created: boolean }> {
    const phone = parsePhone(request.phone, 'phone')
    const { profileName: name, profileStatus: about, profilePictureUrl: pictureUrl } = request
    if (pictureUrl) await this.core.media.checkUrl(pictureUrl, 'profilePictureUrl')
    const profile = { ...(name && { name }), ...(about && { about }), ...(pictureUrl && { pictureUrl }) }
    const attempt = async (): Promise<{ instance: Instance; created: boolean }> => {
      await this.fleet.routeNew(forwarded, { tenantId, phone })
      const matches = this.instances.withNumber(phone).filter((instance) => instance.tenantId === tenantId)
      const existing = matches.find(({ link }) => link.linked) ?? matches[0]
      // A linked number is in service: a repeated sign-up changes nothing about it.
      if (existing?.link.linked) return { instance: existing, created: false }
      await existing?.patch(request)
      await existing?.profile.want(profile)
      const instance =
        existing ??
        (await this.instances.create(
          tenantId,
          { ...request, name: request.name || phone },
          { pairedAs: phone, wantedProfile: profile },
        ))
      await instance.link.connect(phone)
      return { instance, created: !existing }
    }
    return this.#numbers.run(`${tenantId}/${phone}`, () =>
      attempt().catch((error: unknown) => (error instanceof NumberTaken ? attempt() : Promise.reject(error))),
    )
  }
}
