import { messageOf, Refusal } from '../../platform/base/errors.js'
import { Pump } from '../../platform/base/pump.js'
import { backoff, HOUR, SECOND, within } from '../../platform/base/time.js'
import type { Account } from '../../whatsapp/account.js'
import type { Core } from '../core.js'
import type { Instance } from './instance.js'
import type { WantedProfile } from './settings.js'

/** The account's name, picture and about. What cannot be set yet is kept, and set once WhatsApp allows it. */
export class Profile {
  readonly #pump: Pump
  #failures = 0

  constructor(
    private readonly instance: Instance,
    private readonly core: Core,
  ) {
    this.#pump = new Pump(() => this.#applyWanted(), instance.log)
  }

  /** Returns false when the name has to wait for a key that the phone shares some time after linking. */
  async setName(name: string): Promise<boolean> {
    const ready = this.instance.link.requireSession().account.appStateReady
    if (ready) await this.#ask('name', (account) => account.setName(name))
    await this.want({ name: ready ? undefined : name })
    return ready
  }

  async setAbout(about: string): Promise<void> {
    await this.#ask('about', (account) => account.setAbout(about))
    await this.want({ about: undefined })
  }

  /** Null removes the picture. */
  async setPicture(url: string | null): Promise<void> {
    this.instance.link.requireSession()
    const picture = url === null ? undefined : await this.core.media.preparePicture(url, this.instance.tenantId)
    await this.#ask('picture', (account) => account.setPicture(picture?.path ?? null)).finally(() => picture?.dispose())
    await this.want({ pictureUrl: undefined })
  }

  /** A key that is given as undefined withdraws the wish. */
  async want(change: WantedProfile): Promise<void> {
    await this.instance.update((settings) => ({ ...settings, wantedProfile: { ...settings.wantedProfile, ...change } }))
    this.wake()
  }

  wake(): void {
    if (Object.values(this.instance.settings.wantedProfile).some(Boolean)) this.#pump.wake()
  }

  stop(): Promise<void> {
    return this.#pump.stop()
  }

  async #ask(what: string, change: (account: Account) => Promise<void>): Promise<void> {
    const { account } = this.instance.link.requireSession()
    try {
      if (
        !(await within(
          20 * SECOND,
          change(account).then(() => true),
        ))
      )
        throw new Error('no answer in 20 s')
    } catch (error) {
      throw new Refusal(400, 'whatsapp_refused', `WhatsApp did not take the new ${what}: ${messageOf(error)}`)
    }
    this.instance.activity.add('success', `The profile ${what} was changed`)
  }

  /** Sets one wish; withdrawing it wakes the pump for the next. */
  async #applyWanted(): Promise<number | undefined> {
    const account = this.instance.link.session?.account
    const { name, about, pictureUrl } = this.instance.settings.wantedProfile
    if (!account) return undefined
    try {
      if (name && account.appStateReady) await this.setName(name)
      else if (about) await this.setAbout(about)
      else if (pictureUrl) await this.setPicture(pictureUrl)
      this.#failures = 0
      return undefined
    } catch (error) {
      this.instance.activity.add('warning', `The profile will be set later. ${messageOf(error)}`)
      return Date.now() + backoff(++this.#failures, 5 * this.core.timings.retryMs, 6 * HOUR)
    }
  }
}
