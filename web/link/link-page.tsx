import { useEffect } from 'preact/hooks'
import { Icon, type IconName } from '../shared/icon'
import { Loading } from '../shared/notice'
import { Phrase } from '../shared/phrase'
import { brandStyle } from './brand'
import { firstSpoken, LANGUAGES } from './language'
import { Linking } from './linking'
import { troubleOf } from './trouble'
import { useLanguage } from './use-language'
import { type LinkState, useLink } from './use-link'
import { WORDS, type Words } from './words'

const Outcome = ({ icon, title, text }: { icon: IconName; title: string; text: string }) => (
  <div class={icon === 'check' ? 'empty link-done' : 'empty'} role="status">
    <span class="empty-icon">
      <Icon name={icon} />
    </span>
    <h1>{title}</h1>
    <p>
      <Phrase text={text} />
    </p>
  </div>
)

function Content({ state, words }: { state: LinkState; words: Words }) {
  const { link, problem, brand } = state
  if (link?.state === 'linked') return <Outcome icon="check" title={words.linked} text={words.linkedHelp} />
  if (link) {
    return (
      <>
        <h1>{words.title}</h1>
        <p class="muted">
          <Phrase text={words.consent} name={brand?.name ?? words.someone} />
        </p>
        <Linking state={state} link={link} words={words} />
      </>
    )
  }
  if (!problem) return <Loading>{words.loading}</Loading>
  const [title, advice] = words.troubles[troubleOf(problem)]
  return <Outcome icon={problem.status === 410 ? 'clock' : 'alert'} title={title} text={advice} />
}

export function LinkPage({ instanceId, token }: { instanceId: string; token: string }) {
  const state = useLink(instanceId, token)
  const { name, logo, color, returnUrl } = state.brand ?? {}
  const [language, choose] = useLanguage(state.brand?.language)
  const words = WORDS[language]
  const linked = state.link?.state === 'linked'
  useEffect(() => {
    document.title = name ? `${words.title} · ${name}` : words.title
    if (logo) document.querySelector('link[rel=icon]')?.setAttribute('href', logo)
  }, [name, logo, words])

  /** The address is the tenant's setting alone, so that nobody can make a link that leads elsewhere. */
  function wayBack(look: string) {
    if (!returnUrl) return null
    const url = new URL(returnUrl)
    url.searchParams.set('instanceId', instanceId)
    url.searchParams.set('linked', String(linked))
    return (
      <a class={look} href={url.href} rel="noreferrer">
        <span>
          <Phrase text={words.back} name={name ?? url.hostname} />
        </span>
      </a>
    )
  }

  return (
    <main class="link-page" style={brandStyle(color)}>
      <header class="link-top">
        <div class="link-brand">
          {logo && <img src={logo} alt="" />}
          <bdi>{name}</bdi>
        </div>
        <select
          aria-label={words.language}
          value={language}
          onChange={(event) => choose(firstSpoken([event.currentTarget.value]))}
        >
          {LANGUAGES.map(([code, ownName]) => (
            <option key={code} value={code} lang={code}>
              {ownName}
            </option>
          ))}
        </select>
      </header>
      <section class="link-card">
        <Content state={state} words={words} />
        {linked && wayBack('button primary')}
      </section>
      {!linked && wayBack('link-back muted')}
    </main>
  )
}
