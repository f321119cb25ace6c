import type { Schemas } from '../shared/api'
import { Segments } from '../shared/fields'
import { Loading, Notice, type Tone } from '../shared/notice'
import { Pairing } from '../shared/pairing'
import { NumberForm } from './number-form'
import { type Trouble, troubleOf, troubleOfStop } from './trouble'
import type { LinkState } from './use-link'
import { ON_PHONE, usePairing } from './use-pairing'
import type { Words } from './words'

export function Linking({ state, link, words }: { state: LinkState; link: Schemas['LinkProgress']; words: Words }) {
  const pairing = usePairing(link, state.request)
  const ways = [
    ['qr', words.byQr],
    ['code', words.byCode],
  ] as const
  const problem = state.problem ?? pairing.problem
  const trouble = problem && troubleOf(problem)

  function notice(tone: Tone, about: Trouble) {
    const [title, advice] = words.troubles[about]
    return (
      <Notice tone={tone} title={title}>
        {advice}
      </Notice>
    )
  }

  function current() {
    if (pairing.asking) {
      return (
        <NumberForm
          words={words}
          initial={link.pairingPhone}
          busy={pairing.busy}
          invalid={trouble === 'badNumber'}
          onSubmit={pairing.getCode}
        />
      )
    }
    if (link.pairingCode || link.qrCode) {
      return (
        <>
          <Pairing {...link} words={words.pairing}>
            {!link.phone && (
              <button type="button" class="button small" onClick={pairing.ask}>
                {words.changeNumber}
              </button>
            )}
          </Pairing>
          <Loading>{words.waiting}</Loading>
        </>
      )
    }
    if (pairing.busy || (link.state === 'pairing' && !link.phone)) return <Loading>{words.gettingCode}</Loading>
    return (
      <>
        {!trouble && notice('warn', troubleOfStop(link.stoppedBy))}
        <button type="button" class="button primary" onClick={pairing.again}>
          {words.newCode}
        </button>
      </>
    )
  }

  return (
    <div class="stack">
      {!link.phone && (
        <Segments
          label={words.how}
          value={pairing.byCode ? 'code' : 'qr'}
          options={ON_PHONE ? [ways[1], ways[0]] : ways}
          onChange={(way) => (way === 'code' ? pairing.ask() : pairing.getQr())}
        />
      )}
      {trouble && notice('bad', trouble)}
      {current()}
    </div>
  )
}
