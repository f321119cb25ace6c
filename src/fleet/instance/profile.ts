import type { Logger } from 'pino'
import type { Activity } from '../../delivery/activity.js'
import { messageOf, Refusal } from '../../platform/base/errors.js'
import { Pump } from '../../platform/base/pump.js'
import { backoff, HOUR, SECOND, within } from '../../platform/base/time.js'
import type { Timings } from '../../platform/base/timings.js'
import type { MediaLibrary } from '../../records/media/library.js'
import type { Account } from '../../whatsapp/account.js'
import type { SessionSource } from '../../whatsapp/session-source.js'
import type { WantedProfile } from './settings.js'
import type { StoredSettings } from './stored-settings.js'

interface ProfileNeeds {
  tenantId: string
  log: Logger
  timings: Timings
  link: SessionSource
  media: MediaLibrary
  activity: Activity
  settings: StoredSettings
}

/** The account's name, picture and about. What cannot be set yet is kept, and set once WhatsApp allows it. */
export class Profile {
  readonly #pump: Pump
  #failures = 0

  constructor(private readonly needs: ProfileNeeds) {
    this.#pump = new Pump(() => this.#applyWanted(), this.needs.log)
  }

  /** Returns false when the name has to wait for a key that the phone shares some time after linking. */
  async setName(name: string): Promise<boolean> {
    const ready = this.needs.link.requireSession().account.appStateReady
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
    const { tenantId, link, media } = this.needs
    link.requireSession()
    const picture = url === null ? undefined : await media.preparePicture(url, tenantId)
    await this.#ask('picture', (account) => account.setPicture(picture?.path ?? null)).finally(() => picture?.dispose())
    await this.want({ pictureUrl: undefined })
  }

  /** A key that is given as undefined withdraws the wish. */
  async want(change: WantedProfile): Promise<void> {
    await this.needs.settings.update((settings) => ({
      ...settings,
      wantedProfile: { ...settings.wantedProfile, ...change },
    }))
    this.wake()
  }

  wake(): void {
    if (Object.values(this.needs.settings.current.wantedProfile).some(Boolean)) this.#pump.wake()
  }

  stop(): Promise<void> {
    return this.#pump.stop()
  }

  async #ask(what: string, change: (account: Account) => Promise<void>): Promise<void> {
    const { account } = this.needs.link.requireSession()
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
    this.needs.activity.add('success', `The profile ${what} was changed`)
  }

  /** Sets one wish; withdrawing it wakes the pump for the next. */
  async #applyWanted(): Promise<number | undefined> {
    const { timings, link, activity, settings } = this.needs
    const account = link.session?.account
    const { name, about, pictureUrl } = settings.current.wantedProfile
    if (!account) return undefined
    try {
      if (name && account.appStateReady) await this.setName(name)
      else if (about) await this.setAbout(about)
      else if (pictureUrl) await this.setPicture(pictureUrl)
      this.#failures = 0
      return undefined
    } catch (error) {
      activity.add('warning', `The profile will be set later. ${messageOf(error)}`)
      return Date.now() + backoff(++this.#failures, 5 * timings.retryMs, 6 * HOUR)
    }
  }
}
