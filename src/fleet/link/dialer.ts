import type { Logger } from 'pino'
import type { Guard } from '../../messaging/antiban/guard.js'
import type { Timings } from '../../platform/base/timings.js'
import type { Config } from '../../platform/config.js'
import type { AllowList } from '../../platform/net/address-policy.js'
import type { ClientVersion } from '../../whatsapp/client-version.js'
import { Session } from '../../whatsapp/session.js'
import type { StanzaTrace } from '../../whatsapp/trace/stanza-trace.js'
import type { SessionEvent, SessionStorage } from '../../whatsapp/types.js'

interface DialerNeeds {
  server: Pick<Config['whatsapp'], 'url' | 'rootKey'>
  allow: AllowList
  proxies: Config['proxies']
  timings: Timings
  log: Logger
  clientVersion: ClientVersion
  storage: SessionStorage
  trace: StanzaTrace
  proxyUrl(): string | null
  browser: Guard['browser']
  /** False once the instance has stopped or is another node's. */
  mayDial(): boolean
}

/** Opens one number's sessions. */
export class Dialer {
  constructor(private readonly needs: DialerNeeds) {}

  /** The function that this gives dials at once, if it still may. */
  async prepare(onEvent: (session: Session, event: SessionEvent) => void): Promise<() => Session | undefined> {
    const { server, allow, proxies, timings, log, clientVersion, storage, proxyUrl, browser, mayDial } = this.needs
    let session: Session | undefined
    const open = await Session.prepare({
      serverUrl: server.url,
      rootKey: server.rootKey,
      allow,
      proxies,
      proxyUrl: proxyUrl(),
      version: await clientVersion.current(),
      browser: await browser(),
      storage,
      timings,
      log,
      trace: this.needs.trace,
      onEvent: (event) => session && onEvent(session, event),
    })
    return () => {
      if (mayDial()) session = open()
      return session
    }
  }

  /** WhatsApp has turned the client version down, so the next session looks it up again. */
  versionRefused(): void {
    this.needs.clientVersion.refused()
  }
}
