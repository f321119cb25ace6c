import type { Logger } from 'pino'
import { Lanes } from '../../platform/base/lanes.js'
import type { LogLevel } from '../../platform/base/logger.js'
import type { NamedValues } from '../../platform/db/named-values.js'

/** In days. Null keeps for ever. */
export interface RetentionSettings {
  messagesDays: number | null
  mediaDays: number | null
  deliveriesDays: number
  eventsDays: number
  auditDays: number
  presenceDays: number
}

export interface Settings {
  logLevel: LogLevel
  downloadMedia: boolean
  maxMediaSizeMB: number
  retention: RetentionSettings
}

export type SettingsPatch = Partial<Omit<Settings, 'retention'>> & { retention?: Partial<RetentionSettings> }

const NAME = 'runtime'

const defaults = (logLevel: LogLevel): Settings => ({
  logLevel,
  downloadMedia: true,
  maxMediaSizeMB: 128,
  retention: {
    messagesDays: null,
    mediaDays: null,
    deliveriesDays: 14,
    eventsDays: 7,
    auditDays: 365,
    presenceDays: 7,
  },
})

/** The entries of `patch` that are set and that `known` also has. */
const only = <T extends object>(known: object, patch: T | undefined): T =>
  Object.fromEntries(
    Object.entries(patch ?? {}).filter(([name, value]) => value !== undefined && Object.hasOwn(known, name)),
  ) as T

/** What the operator can change while the gateway runs. Only changes are stored, so the rest follows the defaults. */
export class RuntimeSettings {
  readonly #defaults: Settings
  readonly #updates = new Lanes()
  #changes: SettingsPatch = {}
  #current: Settings

  private constructor(
    private readonly values: NamedValues,
    private readonly log: Logger,
  ) {
    this.#defaults = defaults(log.level as LogLevel)
    this.#current = this.#defaults
  }

  static async load(values: NamedValues, log: Logger): Promise<RuntimeSettings> {
    const settings = new RuntimeSettings(values, log)
    settings.#apply((await values.get<SettingsPatch>(NAME)) ?? {})
    return settings
  }

  get current(): Settings {
    return this.#current
  }

  update(patch: SettingsPatch): Promise<Settings> {
    return this.#updates.run(NAME, async () => {
      const retention = { ...this.#changes.retention, ...only(this.#defaults.retention, patch.retention) }
      const changes = { ...this.#changes, ...only(this.#defaults, patch), retention }
      // The log level is not stored, or LOG_LEVEL would stop working after the first look at debug logs.
      await this.values.set(NAME, { ...changes, logLevel: undefined })
      this.#apply(changes)
      return this.#current
    })
  }

  /** Takes up what another node has stored. */
  refresh(): Promise<void> {
    return this.#updates.run(NAME, async () => {
      this.#apply({ ...(await this.values.get<SettingsPatch>(NAME)), logLevel: this.#current.logLevel })
    })
  }

  #apply(changes: SettingsPatch): void {
    this.#changes = changes
    this.#current = { ...this.#defaults, ...changes, retention: { ...this.#defaults.retention, ...changes.retention } }
    this.log.level = this.#current.logLevel
  }
}
