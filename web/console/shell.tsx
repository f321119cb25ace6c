import type { FunctionComponent } from 'preact'
import { useEffect, useState } from 'preact/hooks'
import { Form } from '../shared/form'
import { count } from '../shared/format'
import { Icon, type IconName } from '../shared/icon'
import { Empty, Loading, Notice } from '../shared/notice'
import { Audit } from './admin/audit'
import { BrandingPage } from './admin/branding'
import { Cluster } from './admin/cluster'
import { Keys } from './admin/keys'
import { Tenants } from './admin/tenants'
import { Usage } from './admin/usage'
import { Fleet } from './fleet/fleet'
import { InboxPage } from './inbox/inbox'
import { useAlerts } from './inbox/use-alerts'
import { NumberPage } from './number/number-page'
import { BrandLogo, BrandName } from './parts/brand'
import { Dialog } from './parts/dialog'
import { OwnQuotaNotice } from './parts/quota'
import { useCounts } from './state/counts'
import { href, useRoute } from './state/route'
import { type Session, useSession } from './state/session'
import { useLive } from './state/use-live'

interface Section {
  path: string
  label: string
  icon: IconName
  roles: Session['role'][]
  Page: FunctionComponent
}

const SECTIONS: Section[] = [
  { path: 'numbers', label: 'Numbers', icon: 'phone', roles: ['operator', 'tenant', 'instance'], Page: Fleet },
  { path: 'inbox', label: 'Chats', icon: 'chat', roles: ['operator', 'tenant', 'instance', 'staff'], Page: InboxPage },
  { path: 'usage', label: 'Usage', icon: 'chart', roles: ['operator', 'tenant'], Page: Usage },
  { path: 'tenants', label: 'Tenants', icon: 'building', roles: ['operator'], Page: Tenants },
  { path: 'keys', label: 'Keys', icon: 'key', roles: ['operator', 'tenant'], Page: Keys },
  { path: 'branding', label: 'Branding', icon: 'brush', roles: ['operator', 'tenant'], Page: BrandingPage },
  { path: 'audit', label: 'Audit log', icon: 'list', roles: ['operator', 'tenant'], Page: Audit },
  { path: 'cluster', label: 'Cluster', icon: 'server', roles: ['operator'], Page: Cluster },
]

const STATES = { connecting: 'Connecting', live: 'Live', down: 'Reconnecting' }

export function Shell() {
  const { role, name, readOnly, tenant, signOut } = useSession()
  const live = useLive()
  const { waiting } = useCounts()
  const [leaving, setLeaving] = useState(false)
  const staff = role === 'staff'
  const home = staff ? 'inbox' : 'numbers'
  const [path = home, id, tab, detail] = useRoute()
  const sections = SECTIONS.filter(({ roles }) => roles.includes(role))
  const Page = sections.find((section) => section.path === path)?.Page

  useAlerts()

  // On a phone both menus scroll sideways, and the current entry may be out of sight.
  useEffect(() => {
    for (const entry of document.querySelectorAll('nav [aria-current]'))
      entry.scrollIntoView({ block: 'nearest', inline: 'center' })
  }, [path, id, tab, live.loaded])

  function content() {
    if (!live.loaded) return <Loading />
    if (Page === Fleet && id) return <NumberPage key={id} id={id} tab={tab} detail={detail} />
    if (Page) return <Page />
    return (
      <Empty icon="key" title="There is no such page for this key">
        Go to <a href={href(home)}>your {staff ? 'chats' : 'numbers'}</a>, or sign in with another key.
      </Empty>
    )
  }

  return (
    <div class="shell">
      <aside class="sidebar">
        <a class="wordmark" href={href(home)}>
          <BrandLogo /> <BrandName />
        </a>
        <nav aria-label="Main">
          {sections.map((section) => (
            <a key={section.path} href={href(section.path)} aria-current={section.path === path ? 'page' : undefined}>
              <Icon name={section.icon} /> {section.label}
              {section.path === 'inbox' && waiting > 0 && (
                <b class="tally">
                  {count(waiting)}
                  <span class="unseen"> waiting</span>
                </b>
              )}
            </a>
          ))}
          {!staff && (
            <a class="reference" href="docs/" target="_blank" rel="noopener">
              <Icon name="book" /> API reference
            </a>
          )}
        </nav>
        <div class="identity">
          <div class="grow">
            <strong class="clip">{role === 'operator' || staff ? name : tenant.name}</strong>
            <small class={`pulse ${live.state}`}>
              {STATES[live.state]}
              {readOnly && ' · read-only'}
            </small>
          </div>
          <button
            type="button"
            aria-label="Sign out"
            title="Sign out"
            onClick={staff ? () => setLeaving(true) : signOut}
          >
            <Icon name="leave" />
          </button>
        </div>
      </aside>
      <main>
        {live.state === 'down' && (
          <Notice tone="warn" title="Live updates have stopped">
            The console keeps trying and catches up by itself. If this lasts, check that the gateway runs and that any
            proxy passes WebSockets.
          </Notice>
        )}
        <OwnQuotaNotice />
        {content()}
        {leaving && (
          <Dialog title="Sign out?" onClose={() => setLeaving(false)}>
            <Form submit="Sign out" onSubmit={signOut}>
              <p class="muted">To come back, you need the key that you were shown, or a new invitation.</p>
            </Form>
          </Dialog>
        )}
      </main>
    </div>
  )
}
