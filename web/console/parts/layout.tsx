import type { ComponentChildren } from 'preact'
import { useEffect } from 'preact/hooks'
import { Loading, ProblemNotice } from '../../shared/notice'
import type { Loaded } from '../../shared/use-load'
import { useBrand } from '../state/brand'
import { useCounts } from '../state/counts'

export function PageHeader({ title, about, children }: { title: string; about: string; children?: ComponentChildren }) {
  const { name } = useBrand()
  const { waiting, unread } = useCounts()
  const tally = [waiting && `${waiting} waiting`, unread && `${unread} unread`].filter(Boolean).join(', ')
  useEffect(() => {
    document.title = `${tally && `(${tally}) `}${title} · ${name}`
  }, [tally, title, name])
  return (
    <header class="page-header">
      <div class="grow">
        <h1>{title}</h1>
        <p class="muted">{about}</p>
      </div>
      <div class="row">{children}</div>
    </header>
  )
}

interface PanelProps {
  title: string
  about?: string
  actions?: ComponentChildren
  /** For a table, which reaches the edges. */
  flush?: boolean
  children: ComponentChildren
}

export const Panel = ({ title, about, actions, flush, children }: PanelProps) => (
  <section class="card panel" aria-label={title}>
    <header>
      <div class="grow">
        <h2>{title}</h2>
        {about && <small>{about}</small>}
      </div>
      {actions && <div class="row">{actions}</div>}
    </header>
    {flush ? children : <div class="panel-body stack">{children}</div>}
  </section>
)

/** The data once it is there, with any failure to load it above. */
export function Await<T>({ loaded, children }: { loaded: Loaded<T>; children(data: T): ComponentChildren }) {
  return (
    <>
      <ProblemNotice problem={loaded.problem} retry={loaded.reload} />
      {loaded.data === undefined ? !loaded.problem && <Loading /> : children(loaded.data)}
    </>
  )
}
